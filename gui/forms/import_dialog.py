"""The preview in which a user confirms how a spreadsheet is read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QPlainTextEdit, QWidget

from engine.basics.stepping import portion
from engine.inputs.completion import Answers, Review
from engine.reporting.progress import Work
from engine.tables.dataset import Dataset
from engine.tables.headers import Header
from engine.tables.layout import EVERY_SHEET, Choices, ColumnsError, Layout, Question
from engine.tables.reader import candidate_sheets, read_table
from engine.tables.sheet import Sheet, Source
from gui.forms.import_completion import Completion
from gui.forms.import_preview import Preview
from gui.jobs.runner import Job
from gui.jobs.waiting import BAR_STEPS, progress_bar
from gui.state.services import Services
from gui.widgets import dialogs
from gui.widgets.controls import Combo, button, column, label, panel, row, shrinkable, styled

HEADER_ROWS_OFFERED = 50


@dataclass(frozen=True)
class Imported:
    layout: str
    dataset: Dataset
    stored: Any


Storing = Callable[[Dataset], Work[Any]]  # Gives the value that the project keeps.
Reviewing = Callable[[Dataset, Answers], Work[Review]]


def _reading(source: Source, key: str, layout: Layout, choices: Choices, store: Storing) -> Work[Imported]:
    dataset = yield from portion(read_table(source, layout, choices), 0.0, 0.6)
    return Imported(key, dataset, (yield from portion(store(dataset), 0.6, 1.0)))


class ImportDialog(QDialog):
    """Every change reads the whole file again in the background, so Import offers only what has been checked."""

    def __init__(
        self,
        parent: QWidget,
        services: Services,
        open_source: Callable[[], Work[Source]] | Imported,
        layouts: Mapping[str, Layout],
        store: Storing,
        replaces: bool = False,
        review: Reviewing | None = None,
    ) -> None:
        """`layouts` comes with the likeliest first. Records that are `Imported` already get only their review."""
        super().__init__(parent)
        self._services, self._open_source, self._layouts, self._store = services, open_source, layouts, store
        self._replaces, self._review = replaces, review
        self._records: Imported | None = None
        self.review: Review | None = None
        self.completion = Completion(services.preferences.system)
        self.completion.hide()
        self.completion.answered.connect(self._start_review)
        self._source: Source | None = None
        self._chosen_layout: str | None = None
        self._choices = Choices()
        self.job: Job[Any] | None = None
        self.imported: Imported | None = None
        self.setWindowTitle("Import")
        size = QSize(1200, 700) if review else QSize(1000, 660)
        self.resize(size.boundedTo(self.screen().availableSize() - QSize(40, 60)))
        self.layout_combo, self.header_combo, self.preview = Combo(), Combo(), Preview()
        for key, layout in layouts.items():
            self.layout_combo.addItem(layout.title, key)
        self._name, self._needs = shrinkable(label(role="title")), label(role="muted", wrap=True)
        self.questions: dict[str, Combo] = {}
        self._options = QFormLayout()
        self._options.addRow("Layout", self.layout_combo)
        self._options.setRowVisible(0, len(layouts) > 1)
        self._options.addRow("Headings are in", self.header_combo)
        self.verdict = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.verdict.setFixedHeight(122)
        self._bar, buttons = progress_bar(), dialogs.ok_and_cancel(self)
        self.import_button = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.import_button.setText("Import")
        self.import_button.setDefault(True)
        top = row(self._name, button("Read again", self.reopen, "link"))
        top.setStretch(0, 1)
        reading = panel(column(top, self._options, self._needs, self.preview, spacing=8))
        middle = row(reading, self.completion, spacing=14)
        middle.setStretch(0, 1)
        self.setLayout(
            column(
                middle,
                self.verdict,
                row(self._bar, buttons),
                margins=14,
                spacing=8,
            )
        )
        self.layout_combo.activated.connect(self._choose_layout)
        self.header_combo.activated.connect(self._choose_header)
        self.preview.mapped.connect(self._choose_columns)
        self.finished.connect(self._cancel_job)
        if isinstance(open_source, Imported):
            reading.hide()
            self.setWindowTitle("Fill in gaps")
            self.import_button.setText("Apply")
            self.resize(560, self.height())
        self.reopen()

    def reopen(self) -> None:
        if isinstance(self._open_source, Imported):
            self._read(self._open_source)
        else:
            self._start(self._open_source(), self._opened)

    def _start(self, work: Work[Any], on_result: Callable[[Any], None], records: Imported | None = None) -> None:
        """`records` are those that stay read meanwhile."""
        self._cancel_job()
        self.imported, self._records = None, records
        self.import_button.setEnabled(False)
        self._bar.show()
        if records is None:
            self._say("notice", "Reading…")
        self.job = self._services.runner.start(work, partial(self._end, on_result), self._show_progress, owner=self)

    def _cancel_job(self) -> None:
        if self.job:
            self.job.cancel()
        self.job = None

    def _show_progress(self, job: Job[Any]) -> None:
        if job is self.job and job.progress:
            self._bar.setValue(round(job.progress.fraction * BAR_STEPS))
            if self._records is None:
                self._say("notice", job.progress.message)

    def _end(self, on_result: Callable[[Any], None], job: Job[Any]) -> None:
        if job is not self.job:
            return
        self.job = None
        self._bar.hide()
        if isinstance(job.error, Question):
            self._offer(job.error.key, job.error.label, job.error.options).setFocus()
            self._say("warning", f'{job.error.text} Choose under "{job.error.label}" above.')
        elif complaint := job.complaint():
            complaint = job.error.for_dialog() if isinstance(job.error, ColumnsError) else complaint
            self._say("failure", f"{complaint}\nChange the choices above, or correct the cells and read them again.")
        else:
            on_result(job.result)

    def _say(self, role: str, text: str) -> None:
        styled(self.verdict, role).setPlainText(text)

    def _opened(self, source: Source) -> None:
        self._source = source
        self._name.setText(source.name)
        if len(source.sheet_names) > 1:
            self._offer(
                "sheet",
                "Sheet",
                {name: name for name in source.sheet_names} | {EVERY_SHEET: "Every sheet that holds such a table"},
            )
        self._survey()

    def _survey(self) -> None:
        if self._source:
            layouts = [self._layouts[self._chosen_layout]] if self._chosen_layout else list(self._layouts.values())
            self._start(candidate_sheets(self._source, layouts, self._choices), self._surveyed)

    def _surveyed(self, candidates: list[tuple[Sheet, Header, Layout]]) -> None:
        assert self._source is not None
        sheet, header, layout = candidates[0]
        key = next(key for key, other in self._layouts.items() if other is layout)
        self.layout_combo.setCurrentIndex(self.layout_combo.findData(key))
        if len(candidates) == 1 and "sheet" in self.questions and "sheet" not in self._choices.answers:
            self.questions["sheet"].setCurrentText(sheet.name)
        self.header_combo.clear()
        offered = min(len(sheet.head), max(HEADER_ROWS_OFFERED, header.row + 1))
        self.header_combo.addItems(
            ["No row: there are no headings", *(f"Row {number}" for number in range(1, offered + 1))]
        )
        self.header_combo.setCurrentIndex(header.row + 1)
        needs = layout.required_labels()
        self._needs.setText("Check what each column holds." + f" This layout needs: {needs}." * bool(needs))
        self.preview.show_sheet(sheet, header, layout, self._services.preferences.theme)
        self._start(_reading(self._source, key, layout, self._choices, self._store), self._read)

    def _read(self, imported: Imported) -> None:
        self._records = imported
        if self._review:
            self._start_review()
        else:
            self._offer_import(imported, None)

    def _start_review(self) -> None:
        if self._review and (records := self._records):
            work = self._review(records.dataset, self.completion.answers)
            self._start(work, partial(self._offer_import, records), records)

    def _offer_import(self, imported: Imported, review: Review | None) -> None:
        self.imported, self.review = imported, review
        self.import_button.setEnabled(True)
        if not self.completion.isAncestorOf(self.focusWidget() or self):
            self.import_button.setFocus()
        dataset = imported.dataset
        lines = [
            f"Ready to import {len(dataset):,} rows{', in place of those in the table' * self._replaces}.",
            *dataset.notes,
        ]
        if review:
            self.completion.show_review(review)
            self.completion.setVisible(bool(review.subject))
            lines = [*review.lines, *(() if imported is self._open_source else lines)]
        elif dataset.unreadable:
            first, count = dataset.unreadable[0], len({cell.position for cell in dataset.unreadable})
            where = f"Row {dataset.rows[first.position]}, {dataset.layout.columns[first.key].field.label}"
            lines.insert(1, f"A run will set aside {count:,} with a cell that cannot be read. {where}: {first.reason}")
        is_whole = review.is_whole if review else not dataset.unreadable
        self._say("notice" if is_whole else "warning", "\n".join(lines))

    def _offer(self, key: str, title: str, options: Mapping[str, str]) -> Combo:
        if key not in self.questions:
            combo = self.questions[key] = Combo()
            combo.setPlaceholderText("Choose…")
            for value, text in options.items():
                combo.addItem(
                    text[:1].upper() + text[1:] if key != "sheet" and not key.endswith("_unit") else text, value
                )
            combo.activated.connect(lambda: self._answer(key, combo.currentData()))
            self._options.addRow(title, combo)
        return self.questions[key]

    def _answer(self, key: str, value: str) -> None:
        kept = Choices() if key == "sheet" else self._choices
        self._choices = replace(kept, answers={**self._choices.answers, key: value})
        self._survey()

    def _choose_layout(self) -> None:
        self._chosen_layout, self._choices = self.layout_combo.currentData(), replace(self._choices, columns={})
        self._survey()

    def _choose_header(self, number: int) -> None:
        self._choices = replace(self._choices, header_row=number, columns={})
        self._survey()

    def _choose_columns(self) -> None:
        self._chosen_layout = self.layout_combo.currentData()
        # A sheet with no recognised heading has only the preview to say which it is.
        answers = {"sheet": self.preview.sheet_name, **self._choices.answers}
        header_row = self._choices.header_row if answers["sheet"] == EVERY_SHEET else self.header_combo.currentIndex()
        self._choices = Choices(header_row, self.preview.mapping(), answers)
        self._survey()

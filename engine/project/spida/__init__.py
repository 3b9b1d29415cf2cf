"""SPIDAcalc projects and catalogues, read by the public schema at github.com/spidasoftware/schema."""

from engine.project.spida.catalogue import Catalogue, Item, read_catalogue
from engine.project.spida.job import Job, read_job

__all__ = ["Catalogue", "Item", "Job", "read_catalogue", "read_job"]

"""Catalogues, example projects and icons."""

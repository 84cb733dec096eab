"""Imported once by a batch's fork server, so that no job or kernel waits for imports, fonts or layouts."""

import gc
from importlib import import_module

from hecon_nb import resources
from hecon_nb.pipeline import freshness, imports, kernel_side

kernel_side.warm_up()
imports.skip_iri_grammar()
for _name in ("execute", "render", "job"):
    import_module(f"hecon_nb.pipeline.{_name}")
for _name in ("scipy.optimize", "scipy.special", "babel.dates"):
    import_module(_name)
for _name in resources.appraisal_types():
    import_module(f"hecon_nb.appraisals.{_name.replace('-', '_')}")
import_module("hecon_nb.dossier.html").layouts.environment().get_template("dossier.html")
freshness.recipe((), False)
# Otherwise each child's garbage collector would touch, and so copy, every page of what is loaded.
gc.freeze()

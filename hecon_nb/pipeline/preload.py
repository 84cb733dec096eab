"""Imported once by a batch's fork server, so that no job or kernel waits for imports, schemas, fonts or layouts."""

import gc
from importlib import import_module

from hecon_nb import resources
from hecon_nb.pipeline import freshness, imports, kernel_side


def _load() -> None:
    kernel_side.warm_up()
    imports.skip_iri_grammar()
    kinds = [f"hecon_nb.appraisals.{kind.replace('-', '_')}" for kind in resources.appraisal_types()]
    ours = ["pipeline.execute", "pipeline.render", "pipeline.job", "dossier.html", "explore.lookup"]
    for name in [*kinds, *(f"hecon_nb.{name}" for name in ours), "scipy.optimize", "scipy.special", "babel.dates"]:
        import_module(name)


def _fill_caches() -> None:
    import nbformat

    from hecon_nb import api
    from hecon_nb.dossier import layouts
    from hecon_nb.intake import profile, submission

    nbformat.validate(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell()]))
    for keys in (submission.Front, submission.Identity, profile.Profile):
        keys.model_rebuild()
    api.incremental(resources.SAMPLES / "incremental/alternatives.csv", threshold=1)._repr_mimebundle_()
    for name in ("dossier.html", "blocks.css", "page.css", "sliders.js"):
        layouts.environment().get_template(name)
    freshness.recipe((), False)


_load()
_fill_caches()
# Otherwise each child's garbage collector would touch, and so copy, every page of what is loaded.
gc.freeze()

"""The Jinja layouts of the HTML pages. Users' text is only ever a value in them."""

from functools import cache

import jinja2

from hecon_nb import resources


@cache
def environment() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(resources.LAYOUTS)
    return jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)

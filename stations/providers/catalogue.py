"""All providers, and which of them a table comes from.

To add one, put a module with a tuple ``PROVIDERS`` into ``services`` or ``formats``.
"""

import re
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules

from stations.providers import formats, services
from stations.providers.declaration import Headerless, Provider
from stations.units import squeeze

PROVIDERS: tuple[Provider, ...] = tuple(
    provider
    for folder in (services, formats)
    for module in iter_modules(folder.__path__)
    for provider in import_module(f"{folder.__name__}.{module.name}").PROVIDERS
)
_SIGNATURES = [
    (frozenset(map(squeeze, signature.split())), provider)
    for provider in PROVIDERS
    for signature in provider.signatures
]


def keys_of(header: str) -> tuple[str, str]:
    """A header squeezed, with and without a unit that someone has added in brackets."""
    return squeeze(header), squeeze(re.split(r"[(（\[]", header)[0])


def provider_of(headers: Sequence[str], title: Sequence[str] = ()) -> Provider | None:
    """The provider whose files have these headers, or this text above them."""
    keys = {key for header in headers for key in keys_of(header)}
    signed = next((provider for signature, provider in _SIGNATURES if signature <= keys), None)
    if signed or not title:
        return signed
    text = "\n".join(title)
    titled = (provider for provider in PROVIDERS if provider.title)
    return next((provider for provider in titled if re.search(provider.title, text)), None)


def headerless_layout(file_name: str, text: str) -> tuple[Headerless, int] | None:
    """The layout of a file that has no header, and how many lines stand above its records."""
    for provider in PROVIDERS:
        for layout in provider.headerless:
            opening = re.match(layout.opening or r"(?=\s*\d)", text)
            if opening and re.search(layout.file_name, file_name, re.IGNORECASE):
                return layout, opening[0].count("\n")
    return None

"""A phrase as JSON, to go beside its English in a report, an alarm or a saved state.

It is a list: the key, then the figures in the order of the English sentence, rounded as that shows
them. ["heel.danger", 12, 0.31] is one. A figure may be another such list. What `joined` made has
its separator for a key.
"""

import re
from contextlib import suppress
from functools import lru_cache
from numbers import Real
from typing import Any

from edge.words.numbers import shown
from edge.words.phrase import Phrase, _, joined, pieces, say, sentence

SEPARATOR = re.compile(r"[\s,;:.·/]+")
_shown_again = lru_cache(maxsize=256, typed=True)(shown)  # round figures repeat in every report


def _specs(template: str) -> dict[str, str]:
    return {name: spec for _text, name, spec in pieces(template) if name}


def _figure(value: Any, spec: str) -> Any:
    if not isinstance(value, Real):
        return said(value) or format(value, spec)
    if isinstance(value, int):
        return int(value)
    text, short = shown(value, spec), (round(float(value), decimals) for decimals in range(7))
    same = next((v for v in short if _shown_again(v, spec) == text), float(value))
    return int(same) if same.is_integer() and _shown_again(int(same), spec) == text else same


def said(text: object) -> list[Any] | None:
    """None for plain text, and for a phrase that has no key."""
    if not isinstance(text, Phrase) or text.key is None:
        return None
    figures = [_figure(text.figures[name], spec) for name, spec in _specs(text.template).items()]
    # JSON has no infinity and no NaN.
    return (
        None if any(isinstance(f, float) and f - f != 0 for f in figures) else [text.key, *figures]
    )


def _plain(text: str) -> str:
    """A sentence with no figures is its own key in the catalogues."""
    return text if isinstance(text, Phrase) or {"{", "}"} & set(text) else _(text)


def _rebuilt(form: Any) -> Any:
    if not isinstance(form, list):
        is_sentence = isinstance(form, str) and form.endswith(".")  # and so not a name of hers
        return _plain(form) if is_sentence else form
    key, figures = form[0], map(_rebuilt, form[1:])
    if SEPARATOR.fullmatch(key):
        return joined(figures, key)
    return say(key, **dict(zip(_specs(sentence(key)), figures, strict=True)))


def restored(text: str, form: Any = None) -> str:
    """The phrase that `said` was given, or else `text` as it is.

    Another release may have other keys, or mean something else by one. So the phrase counts only
    if its English is `text`.
    """
    with suppress(Exception):  # `form` came from elsewhere, and nothing in it may cost the text
        if isinstance(form, list) and (phrase := _rebuilt(form)) == text:
            return phrase
    return _plain(text)

"""The Latin letters that pdflatex lacks without a package, which are mostly Vietnamese.

Each is built from an ASCII letter and marks. An engine or an encoding that has it uses its own.
"""

import unicodedata

_NATIVE = (  # XeTeX and LuaTeX, or the Vietnamese encoding T5
    r"\def\ospoletter#1#2{\ifdefined\Umathchar#1\else"
    r"\ifnum\pdfstrcmp{\csname f@encoding\endcsname}{T5}=0 #1\else\leavevmode\hbox{#2}\fi\fi}"
)
# \ospoabove{LETTER}{MARK}{DROP} centres a mark on a letter, DROP below its top.
_ABOVE = (
    r"\def\ospoabove#1#2#3{{\setbox0\hbox{#1}\dimen0\ht0\advance\dimen0-#3"
    r"\rlap{\raise\dimen0\hbox to\wd0{\hss#2\hss}}\box0}}"
)
_HORN = (
    r"\def\ospohorn#1{{\setbox0\hbox{#1}\dimen0\ht0\advance\dimen0-.15ex"
    r"\box0\rlap{\kern-.2em\smash{\raise\dimen0\hbox{,}}}}}"
)
DEFINITIONS = (_NATIVE, _ABOVE, _HORN)

_HOOK = r"\fontsize{7}{7}\selectfont\char39"
_ON_TOP = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "="}
_ON_TOP |= {"\u0306": "u", "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030c": "v"}
_HOOK_ABOVE, _HORN_MARK, _DOT_BELOW = "\u0309", "\u031b", "\u0323"
_STROKED = {
    "đ": r"\rlap{\kern.22em\vrule width.33em height1.32ex depth-1.24ex}d",
    "Đ": r"\rlap{\kern.03em\vrule width.35em height.83ex depth-.75ex}D",
}
_FIRST_LACKING = "\u01a0"  # LaTeX builds the earlier accented letters itself


def _built(base: str, marks: str) -> str:
    on_top = [mark for mark in marks if mark in _ON_TOP or mark == _HOOK_ABOVE]
    letter = r"\i{}" if base == "i" and on_top else base
    if _HORN_MARK in marks:
        letter = rf"\ospohorn{{{letter}}}"
    for level, mark in enumerate(on_top):
        if mark == _HOOK_ABOVE:
            letter = rf"\ospoabove{{{letter}}}{{{_HOOK}}}{{.22em}}"
        else:
            drop = "1.2ex" if level else "1ex"  # an accent is drawn for a letter 1 ex tall
            letter = rf"\ospoabove{{{letter}}}{{\{_ON_TOP[mark]}{{}}}}{{{drop}}}"
    return rf"\d{{{letter}}}" if _DOT_BELOW in marks else letter


def spelt(character: str) -> str:
    """LaTeX for a letter that needs `DEFINITIONS`; any other character as it is."""
    parts = unicodedata.normalize("NFD", character)
    base, marks = parts[0], parts[1:]
    known = {*_ON_TOP, _HOOK_ABOVE, _HORN_MARK, _DOT_BELOW}
    if character in _STROKED:
        built = _STROKED[character]
    elif character >= _FIRST_LACKING and base.isascii() and marks and set(marks) <= known:
        built = _built(base, marks)
    else:
        return character
    return rf"\ospoletter{{{character}}}{{{built}}}"

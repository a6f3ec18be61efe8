"""Any text as LaTeX that is plain ASCII, and needs no package."""

# ruff: noqa: RUF001

import re
import unicodedata

from queuecli.render.cells import printable


def _pairs(listing: str, form: str) -> dict[str, str]:
    """Each word of the listing is a character and then its command, which goes into `form`."""
    return {word[0]: form % word[1:] for word in listing.split()}


_SPECIAL = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\, a bracket or a star would be read as its option
    "*": "{*}",
    "`": r"{`}",  # after ! or ?, it would turn them upside down
    '"': r"\texttt{\char34}",
}
_MATHEMATICS = _pairs(
    "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa "
    "λlambda μmu νnu ξxi πpi ρrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega "
    "ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega "
    "≤le ≥ge ≠ne ≈approx ≡equiv ∼sim ≪ll ≫gg ∝propto ∞infty ±pm ∓mp ×times ÷div ·cdot ⋅cdot "
    "√surd ∑Sigma ∏Pi ∆Delta ∫int ∂partial ∇nabla ∈in ∉notin ⊂subset ∪cup ∩cap ∅emptyset ∀forall "
    "∃exists ¬neg →to ←gets ↔leftrightarrow ⇒Rightarrow ↑uparrow ↓downarrow •bullet ℓell",
    r"$\%s$",
)
_LETTERS_AND_SIGNS = _pairs(
    "ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi §S ¶P £pounds €texteuro ¥textyen ¢textcent ©copyright "
    "®textregistered ‰textperthousand †dag …ldots ¡textexclamdown ¿textquestiondown",
    r"\%s{}",
)
_LOOK_ALIKES = _pairs(
    r"ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX οo ‐- ‑- –-- —--- −$-$ ‘{`} ’{'} “{``} ”{''} „,, "
    r"«$\ll$ »$\gg$ °$^\circ$ ′$'$ ⁄/",
    "%s",
)
_SPELLINGS = _SPECIAL | _MATHEMATICS | _LETTERS_AND_SIGNS | _LOOK_ALIKES
_ACCENTS = _pairs(
    "\u0300` \u0301' \u0302^ \u0303~ \u0304= \u0306u \u0307. \u0308\" \u030ar \u030bH \u030cv "
    "\u0323d \u0327c \u0331b",
    r"\%s",
)
_RAISED_OR_LOWERED = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}


def latex_text(text: str) -> str:
    """A character that LaTeX's own fonts lack, such as a Chinese one, is written as [U+4E2D]."""
    return "".join(map(spelled, letters_of(text)))


def letters_of(text: str) -> list[str]:
    """Each character, with the accent that follows it."""
    return re.findall(".[\u0300-\u036f]?", unicodedata.normalize("NFC", printable(text)))


def spelled(letter: str) -> str:
    if letter in _SPELLINGS:
        return _SPELLINGS[letter]
    if letter.isascii():
        return letter
    base, *accents = list(unicodedata.normalize("NFD", letter))
    if accents and _is_known(base) and all(accent in _ACCENTS for accent in accents):
        return _accented(base, accents)
    plainer = unicodedata.normalize("NFKC", letter)  # as "2" for a superscript two
    if plainer != letter:
        kind = unicodedata.decomposition(letter[0]).partition(" ")[0]
        return _RAISED_OR_LOWERED.get(kind, "") + "{" + latex_text(plainer) + "}"
    return "".join(f"{{[U+{ord(char):04X}]}}" for char in letter)


def _is_known(char: str) -> bool:
    return char.isascii() or char in _SPELLINGS


def _accented(base: str, accents: list[str]) -> str:
    written = r"\i" if base == "i" else spelled(base)  # an accent takes the place of the dot
    for accent in accents:
        written = f"{_ACCENTS[accent]}{{{written}}}"
    return written

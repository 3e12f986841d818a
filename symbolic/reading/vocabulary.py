"""The LaTeX commands and characters that the reader knows, and the one form that each stands for."""

from __future__ import annotations

GREEK = dict(zip(
    ["alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu",
     "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega", "Gamma", "Delta",
     "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega", "varepsilon", "vartheta",
     "varphi", "varrho", "varpi", "ell"],
    "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩϵϑϕϱϖℓ", strict=True,
))  # fmt: skip


def _commands(words: str) -> set[str]:
    return {"\\" + word for word in words.split()}


def _synonyms(table: dict[str, str]) -> dict[str, str]:
    return {form: meaning for meaning, forms in table.items() for form in forms.split()}


SYNONYMS = _synonyms({
    "<=": r"\le \leq \leqslant \leqq ≤ ⩽ ≦", ">=": r"\ge \geq \geqslant \geqq ≥ ⩾ ≧",
    "<": r"\lt", ">": r"\gt", "!=": r"\not= \ne \neq ≠", "~": r"\approx \simeq \cong \approxeq \doteq ≈ ≃ ≅",
    "=": r"\equiv \triangleq \coloneqq := ≡ ≜", "*": r"\ast \star ∗",
    r"\cdot": r"\times \bullet \cdotp \centerdot × · ⋅ ∙ •", "/": r"\div \slash ÷ ∕ ⁄", "-": "− – ‐ ‑ —",
    "[": r"\lbrack", "]": r"\rbrack", r"\{": r"\lbrace", r"\}": r"\rbrace", "|": r"\vert \mid ∣",
    r"\lfloor": "⌊", r"\rfloor": "⌋", r"\lceil": "⌈", r"\rceil": "⌉", r"\surd": "√", r"\Delta": "∆",
    r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac", r"\binom": r"\dbinom \tbinom",
    r"\to": r"\rightarrow \longrightarrow →", r"\hat": r"\widehat", r"\bar": r"\overline",
    r"\tilde": r"\widetilde", r"\mathcal": r"\mathscr", "'": r"\prime ′ ’", r"\mu": "µ",
    r"\dots": r"\ldots \cdots \dotsc \dotsb \hdots … ⋯", r"\infty": "∞", r"\partial": "∂",
    r"\int": r"\smallint \intop ∫", r"\sum": "∑", r"\in": "∈", "%": r"\%", r"\overset": r"\stackrel",
    r"\quad": r"\qquad \eqno \leqno \hfill \dotfill", "\\\\": r"\cr \newline", ",": ";",
    "and": r"\land \wedge ∧", "or": r"\lor \vee ∨", "for": r"\forall ∀",
    r"\therefore": r"\Rightarrow \implies \Longrightarrow ⇒ ∴",
})  # fmt: skip
SYNONYMS |= {form: "\\" + word for word, letter in GREEK.items() for form in (letter, rf"\up{word}")}
SYNONYMS |= {rf"\var{word}": "\\" + word for word in GREEK if word[0].isupper()}

# How far an atom stands from the one before it. Spaces in the source do not print, and count for nothing.
THIN, WIDE, APART = 1, 2, 4
SPACES = {
    **dict.fromkeys(_commands(", thinspace"), THIN),
    **dict.fromkeys({"$", "\\ "} | _commands("; : > enspace enskip space medspace thickspace [ ] ( )"), WIDE),
}
INVISIBLE = _commands(
    "! $ displaystyle textstyle scriptstyle scriptscriptstyle limits nolimits nonumber notag it bf sf mit "
    "negthinspace allowbreak displaybreak relax strut mathstrut protect boldmath tiny scriptsize "
    "footnotesize small normalsize large Large"
)
INVISIBLE_WITH_ARGUMENT = _commands("tag label vspace vphantom color textcolor")
GAPS_WITH_ARGUMENT = _commands("hspace phantom hphantom")
SIZES = _commands("left right middle") | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
UPRIGHT = _commands("mathrm operatorname text textrm textit textbf textnormal textup mbox hbox mathop")
# These change only the look of their argument, which is then read as if it were in spare braces.
STYLES = _commands(
    "mathit mathbf mathnormal boldsymbol bm mathsf mathtt pmb boxed mathord mathbin mathrel mathopen "
    "mathclose mathinner lefteqn smash ensuremath underbrace overbrace"
)
ACCENTS = _commands("hat bar tilde dot ddot check breve underline mathcal mathbb")
STACKED_ACCENTS = _synonyms({r"\hat": r"and \frown", r"\bar": "-", r"\tilde": r"\sim"})

WRAPPERS = {"equation", "subequations", "align", "aligned", "gather", "gathered", "split", "multline",
            "multlined", "eqnarray", "displaymath", "math", "dmath", "flalign", "matrix",
            "pmatrix"}  # fmt: skip
WRAPPERS_WITH_ARGUMENT = {"array", "alignat", "alignedat", "IEEEeqnarray"}
CASES = {"cases", "dcases"}
KEYWORDS = _synonyms({"for": "if for forall when whenever where as with at provided",
                      "otherwise": "otherwise else elsewhere o.w", "and": "and", "or": "or",
                      "exists": "exists"})  # fmt: skip

OPENERS = {
    "(": ")",
    "[": "]",
    r"\{": r"\}",
    r"\lfloor": r"\rfloor",
    r"\lceil": r"\rceil",
    r"\lvert": r"\rvert",
}
BRACKETS = ("(", "[", r"\{")
ORDERINGS = ("<", "<=", ">", ">=")
RELATIONS = ("=", *ORDERINGS, "!=", "~")
SIGNS = ("+", "-")
OPERATORS = (*SIGNS, r"\cdot", "*", "/")
JOINERS = (*OPERATORS, *RELATIONS, ",", "and", "or", "for")
# A row break inside `aligned`, whose rows are one formula even inside a case.
ROW = "row"
GAPS = (ROW, r"\quad", "&", "\\\\")

"""Greek letters and mathematical signs within text, which pdflatex cannot read as they stand."""

_NAMED = (
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi "
    "πpi ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi "
    "ΣSigma ΦPhi ΨPsi ΩOmega ∅emptyset ⊥bot ⊤top ≤leq ≥geq ≠neq ∧wedge ∨vee ¬neg ∩cap ∪cup "
    "⊂subset ⊆subseteq ∈in ×times ⊕oplus ⊗otimes ∞infty →to ⟨langle ⟩rangle"
)
_MATHEMATICS = (
    {named[0]: f"\\{named[1:]}" for named in _NAMED.split()}
    | {sign: f"\\mathbf{{{letter}}}" for sign, letter in zip("ℕℤℚℝℂ", "NZQRC", strict=True)}
    | {sign: f"_{digit}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}
    | {sign: f"^{digit}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
)
# For str.translate.
SIGNS = {ord(sign): f"${tex}$" for sign, tex in _MATHEMATICS.items()}

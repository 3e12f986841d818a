"""The grammar of models. `$rule` is one of a rule's texts, drawn afresh; `$rule[t]` also puts t for `@`.

A model's entries end in the number F, and may go on to G. The letters are the parameters of `grammar`.
"""

from __future__ import annotations

# fmt: off
PIECES = {
    "rate": ("a", "a", "b", "(a - b)", "(a + b)", "a/2", "(1 - q)", "1"),
    "size": ("D", "D", "c", "1", "2", "(D - c)", "q*D"),
    "time": ("T", "T", "M", "1", "T/2", "(T + M)", "(T - M)"),
    "join": ("M", "M", "1", "T/2", "q*T", "x"),
    "power": ("2", "3", "(1/2)", "(3/2)", "(-1)", "(-1/2)", "(-2)", "n", "a", "(a - 1)", "x"),
    "less": ("<", "<="),
    "order": ("<", "<=", ">", ">="),
    "sign": ("+", "-"),
    "smooth": (
        "$size", "@", "@^2", "(D $sign c*@)", "(T - @)", "exp(-$rate*@)", "exp($rate*@)", "@*exp(-$rate*@)",
        "1/(1 + $rate*@)", "1/(c + @^2)", "exp(-a*@^2)", "log(1 + a*@)", "sqrt(c + @)", "(@ - $join)",
        "cos(a*@)", "@^n", "(1 + @)^$power",
    ),
    "kinked": (
        "max(@ - $join, 0)", "min(@, $join)", "abs(@ - $join)", "max($size - c*@, 0)", "abs(@^2 - c)",
        "min(exp(-a*@), q)", "cases(@ $order $join, $smooth[@], $smooth[@])", "sqrt((@ - $join)^2)",
        "cases(@ $less $join, $smooth[@])", "max(@, c*@^2)", "floor(@)",
    ),
    "singular": (
        "1/(@ - $join)", "1/(@ - $join)^2", "@^$power", "log(@)", "1/sqrt(abs(@ - $join))", "sqrt($join - @)",
        "(@^2 - M^2)/(@ - M)", "(exp(a*@) - 1)/@", "1/(@^2 - c)", "log($join - @)", "@/abs(@)",
        "(M - @)^$power", "1/(@*(1 + @))",
    ),
    "shape": ("$smooth[@]", "$smooth[@]", "$kinked[@]", "$kinked[@]", "$singular[@]"),
    "body": ("$shape[@]", "$shape[@]", "$smooth[@]*$shape[@]", "$shape[@] $sign $smooth[@]"),
    "tail": (
        "exp(-$rate*@)", "a*exp(-a*@)", "@*exp(-$rate*@)", "(1 + @)^(-$power)", "1/(c + @^2)", "exp(-a*@^2)",
        "a/(1 + a*@)^2", "exp(-a*@) - exp(-b*@)", "$kinked[@]*exp(-@)", "@^n*exp(-a*@)", "q^@",
        "exp(-a*@)*cos(@)", "1/(1 + @) - 1/(c + @)", "exp(x*@)",
    ),
}

ODES = {
    "demand": ("$size", "$size", "D*t", "(D $sign c*t)", "D*exp($sign b*t)", "D*min(t, M)"),
    "linear": (
        "-$demand - $rate*I(t)", "$demand - $rate*I(t)", "-$demand", "-$demand - a*t*I(t)",
        "-$demand - I(t)/(1 + M - t)", "-$demand/(1 + a*(T - t))", "$size - a*I(t)/(1 + t)",
    ),
    "nonlinear": (
        "-$size*sqrt(I(t))", "-D*I(t)^q", "-a*I(t) - D*sqrt(I(t))", "$rate*I(t)*(1 - I(t)/c)",
        "$sign a*I(t)^2", "$size - a*I(t)^2", "c + I(t)^2", "(t - $join)*sqrt(I(t))", "-$size/I(t)",
        "$sign exp(-I(t))", "(t - $join)*I(t)^2", "-D*I(t)/(c + I(t))", "t - I(t)^2", "-a*I(t)^$power",
        "-D - a*max(I(t), 0)", "-min(I(t), c)",
    ),
    "slope": (
        "$linear", "$linear", "$nonlinear", "$nonlinear", "cases(t $less $join, $linear, $linear)",
        "cases(t $less $join, 0, $nonlinear)", "cases(t $less $join, $nonlinear, -$size)",
    ),
    "start": ("I(0) = c", "I(0) = c", "I(0) = 1", "I(T) = 0", "I(T) = c", "I(0) = 0", "I(M) = 1", "I(0) = x"),
    "stock": ('"I(t)" = { ode = "diff(I(t), t) = $slope", given = "$start" }',),
    "of_stock": (
        "I(T)", "I(0)", "I($time)", "I(T) - I(M)", "integral(I(t), t, 0, T)", "I'(M)",
        "integral(exp(-b*t)*I(t), t, 0, $time)", "max(I(T), 0)",
    ),
    "ode": (
        '$stock\nF = "$of_stock"',
        '$stock\nF = "$of_stock"',
        '$stock\nF = "$of_stock"',
        '$stock\n"J(t)" = { ode = "diff(J(t), t) = -$size - $rate*J(t)", given = "J(M) = I(M)" }\nF = "J(T)"',
        '"I(t)" = { ode = "diff(I(t), t) = $slope", given = "I(0) = c" }\nF = { solve = "I(F) = c/2"$range }',
        '"I(t)" = { ode = "diff(I(t), t) = -$demand - a*I(t)", given = "I(0) = c" }\n'
        'r = { solve = "I(r) = 0"$range }\nF = "integral(I(t), t, 0, min(r, T))"',
    ),
}

TOTALS = {
    "ends": ("0, T", "0, T", "0, $time", "M, T", "T, 0", "x, T", "-T, T", "1, T", "$join, $time"),
    "integral": (
        'F = "integral($body[t], t, $ends)"',
        'F = "integral($body[t], t, $ends)"',
        '"f(t)" = "$shape[t]"\nF = "integral(f(t) $sign f(T), t, $ends)"',
        'F = "integral($tail[t], t, $origin, oo)"',
        'F = "integral($tail[t], t, $origin, oo)"',
        'F = "integral($tail[abs(t)], t, -oo, $time)"',
        'f = "$shape[T]"\nF = "integral(f, T, 0, M)"',
        'f = "$shape[T]"\nF = "f + integral(f, T, $ends)"',
        'F = "integral(integral($shape[s], s, $inner), t, 0, T)"',
        'F = "integral($smooth[t]*integral($smooth[s], s, $inner), t, $ends)"',
    ),
    "origin": ("0", "0", "T", "1", "x"),
    "inner": ("0, t", "t, T", "M, t"),
    "ratio": ("q", "q", "(-q)", "x", "(1/(1 + a))", "exp(-a*T)", "(c/D)"),
    "term": (
        "$ratio^k", "k*$ratio^k", "(1 - q)*q^k", "exp(-T)*T^k/k!", "x^k/k!", "(-T)^k/k!", "k*a^k/k!",
        "1/((k + 1)*(k + 2))", "1/(k + c)", "1/(k + 1)^$power", "1/((k + c)*(k + c + 1))", "exp(-$rate*k)",
        "max(k - T, 0)*q^k", "min(k, n)*exp(-a)*a^k/k!", "(-1)^k/(k + 1)",
    ),
    "finite_term": (
        "$term", "$term", "$shape[k]", "binomial(n, k)*q^k*(1 - q)^(n - k)", "k*binomial(n, k)*x^k", "k^2",
        "1/(k - M)", "(n - k)*T", "integral($smooth[t], t, k*T, (k + 1)*T)",
    ),
    "counts": ("0, n", "0, n", "1, n", "1, n - 1", "n, 3", "m, n", "2, n", "-n, n", "0, floor(T)"),
    "sum": (
        'F = "sum($finite_term, k, $counts)"',
        'F = "sum($finite_term, k, $counts)"',
        'F = "sum($term, k, 0, oo)"',
        'F = "sum($term, k, $first, oo)"',
        'F = "sum(sum($term, k, 0, j), j, 1, n)"',
        'f = "$smooth[n]"\nF = "sum(f, n, 1, m)"',
    ),
    "first": ("1", "n", "2"),
    "law": (
        "uniform(0, M)", "uniform(x, x + c)", "uniform(c, D)", "normal(x, c)", "normal(D, 1)",
        "exponential($rate)", "erlang(2, a)", "erlang(n, c)", "gamma(c, a)", "weibull(2, c)", "weibull(c, 1)",
        "beta(2, 3)", "beta(c, D)", "triangular(0, q, 1)", "triangular(0, M, M + c)", "poisson(a)",
        "poisson(c*T)", "discrete([0, 1, M], [1/4, 1/4, 1/2])", "discrete([x, c], [q, 1 - q])",
    ),
    "random": (
        *('X = { distribution = "$law" }',) * 8,
        'X = { density = "2*X/M^2", between = ["0", "M"] }',
        'X = { density = "c*(1 + X)^(-c - 1)", between = ["0", "oo"] }',
        'X = { density = "1 + x*(2*X - 1)", between = ["0", "1"] }',
    ),
    "of_chance": (
        "expect(X)", "expect(X^2)", "expect(max(X - $time, 0))", "expect(min(X, T))", "expect(abs(X - T))",
        "prob(X $order $time)", "prob(X $order n)", "expect(exp($sign b*X))", "expect($shape[X])",
        "expect(1/X)", "prob(X^2 $order T)", "prob(M < X and X <= T)", "prob(X = 1)",
        "c*expect(max(T - X, 0)) + D*expect(max(X - T, 0))", "expect(integral($smooth[t], t, 0, min(X, T)))",
    ),
    "expectation": (
        *('$random\nF = "$of_chance"',) * 6,
        '$random\nY = { distribution = "uniform(0, T)" }\nF = "$of_two"',
    ),
    "of_two": ("expect(X*Y)", "prob(X $less Y)", "expect(max(X, Y))", "expect((X - Y)^2)"),
}

POINTWISE = {
    "range": ("", "", "", ', between = ["0", "T"]', ', between = ["M", "oo"]', ', between = ["-5", "5"]'),
    "equation": (
        "$rate*r = $size", "D - c - 2*r = x", "r^2 = $size", "r^2 - 2*T*r + c = 0", "a*r^2 + r = $size",
        "(r - M)*(r - T) = 0", "r^3 - r = x", "exp(-$rate*r) = q", "r*exp(r) = $size", "exp(-r) = a*r",
        "1 - exp(-r) = q*r", "log(1 + r) = a*r - x", "sqrt(r + c) = r - x", "$shape[r] = $size",
        "c/(r - M) + r = D", "integral($smooth[t], t, 0, r) = $size", "(r^2 - M^2)/(r - M) = T",
    ),
    "root": (
        *('r = { solve = "$equation"$range }\nF = "$of_root"',) * 4,
        'r = { solve = "D - 2*r $sign y = 0" }\ny = { solve = "$partner" }\nF = "$of_pair"',
        'f = "c/T + $smooth[T]"\nF = { solve = "subs(diff(f, T), T, F) = 0"$range }',
    ),
    "of_root": ("r", "r", "r - T", "$smooth[r]", "r*(D - c)"),
    "partner": ("c - r - 2*y = 0", "r = a*y", "r*y = c", "y = exp(-r)"),
    "of_pair": ("r", "y", "r*y", "r - y"),
    "step": (
        "$ratio*S[k] $sign $size", "S[k] + $smooth[k]", "(k + 1)*S[k]", "S[k]/(1 + a*S[k])", "q*S[k] + c^k",
        "max(S[k] - D, 0)", "sqrt(S[k] + x)", "S[k]*(k - m)", "S[k]^2", "D - S[k]",
    ),
    "recurrence": ('"S[k]" = { recurrence = "S[k + 1] = $step", given = "$seed" }\nF = "$of_steps"',),
    "seed": ("S[0] = c", "S[0] = c", "S[1] = T", "S[0] = 0", "S[0] = x"),
    "of_steps": ("S[n]", "S[n]", "S[n + 1] - S[n]", "S[3]", "sum(S[k], k, 1, n)"),
    "test": ("T $order $join", "T $order M", "a*T $order 1", "T = M", "a != 0", "x $order 0 or T > M"),
    "case": ('{ when = "$test", is = "$shape[T]" }',),
    "cases": (
        'F = { cases = [$case, { is = "$shape[T]" }] }',
        'F = { cases = [$case, $case, { is = "$size" }] }',
        "F = { cases = [$case, $case] }",
        'F = "cases($test, $shape[T]) $sign $kinked[T]"',
    ),
    "near_zero": (
        "(exp(a*u) - 1)/u", "(1 - exp(-u*T))/u", "a/(a + u)", "u^a", "u*log(u)", "(1 + x*u)^(1/u)", "x/u",
        "abs(u)/u", "(sqrt(c + u) - sqrt(c))/u", "exp(-a/u^2)", "integral(exp(-u*t), t, 0, T)", "$shape[u]",
        "integral(u/(u^2 + t^2), t, 0, T)", "(log(1 + u*T) - u*M)/u^2",
    ),
    "far_out": (
        "$tail[u]", "a*exp(u)/(1 + a*exp(u))", "(a*u + c)/(b*u + 1)", "(1 + x/u)^u", "u^x", "$ratio^u",
        "sqrt(u^2 + x*u) - u", "integral($tail[t], t, 0, u)", "min(a*u, c)",
    ),
    "limit": (
        'F = "limit($near_zero, u, 0)"',
        'F = "limit($far_out, u, oo)"',
        'f = "$shape[T]"\nF = "limit((f - subs(f, T, M))/(T - M), T, M)"',
        'F = "limit($shape[T], T, $join)"',
    ),
    "formula": (
        'F = "$body[T]"',
        'F = "D/T + $shape[T]"',
        'F = "diff($body[T], T)"',
        'F = "subs(diff($body[T], T), T, $join)"',
        'F = "((c + x*T)^$power)^$power"',
        'F = "sqrt(x*a) $sign log(x^2*T)"',
        'F = "(n^2 - m^2)/(n - m) + $smooth[n]"',
    ),
}

MODELS = {
    "outer": (
        "diff(F, @)", "diff(F, @)", "diff(F, @, 2)", "subs(F, @, $place)", "subs(diff(F, @), @, $place)",
        "integral(F, @, 0, M)", "integral(F, @, 1, 2)", "limit(F, @, 0)", "limit(F, @, oo)", "(c + F)/T",
        "max(F, $size)", "abs(F - 1)", "sqrt(F)", "log(F)", "1/F", "cases(F $order $size, F, 0)", "F - F",
    ),
    "place": ("0", "1", "M", "2*T", "b"),
    "kind": (
        "ode", "ode", "ode", "integral", "integral", "integral", "sum", "sum", "expectation", "expectation",
        "root", "root", "recurrence", "cases", "limit", "formula",
    ),
}
# fmt: on

RULES: dict[str, tuple[str, ...]] = PIECES | ODES | TOTALS | POINTWISE | MODELS

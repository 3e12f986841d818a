/* Copied into exported C as it needs them. Two blank lines part them, and each comes after those it uses. */


/* exp(x) less its first `order` Taylor terms, over x^order. For |x| < 2. */
static double exp_tail(int order, double x)
{
    double tail = 1.0, factorial = 1.0;
    for (int n = order + 23; n > order; n--) tail = 1.0 + tail*(x/n);
    for (int n = 2; n <= order; n++) factorial *= n;
    return tail/factorial;
}


/* The divided difference of exp over the points and so many more at zero. For points within 2 of zero. */
static double exp_difference(int zeros, int count, const double *points)
{
    double row[128] = {0}, coefficient = 1.0;
    const int length = 27 + count;
    for (int n = 1; n < zeros + length; n++) {
        coefficient /= n;
        if (n >= zeros) row[n - zeros] = coefficient;
    }
    for (int k = 0; k < count; k++)
        for (int i = length - 2; i >= k; i--) row[i] += points[k]*row[i + 1];
    return row[count - 1];
}


/* The divided difference of log(1 + x) over the points and so many more at zero, by a Gauss rule. */
static double log_difference(int zeros, int count, const double *points)
{
    static const double rule[10][2] = {
        {0.07652652113349734, 0.15275338713072584}, {0.22778585114164507, 0.14917298647260374},
        {0.37370608871541955, 0.14209610931838204}, {0.5108670019508271, 0.13168863844917664},
        {0.636053680726515, 0.11819453196151841}, {0.7463319064601508, 0.10193011981724044},
        {0.8391169718222188, 0.08327674157670475}, {0.912234428251326, 0.06267204833410907},
        {0.9639719272779138, 0.04060142980038694}, {0.9931285991850949, 0.017614007139152118}};
    double total = 0.0;
    for (int i = 0; i < 20; i++) {
        const double t = (1.0 + (i % 2 ? rule[i/2][0] : -rule[i/2][0]))/2.0;
        double above = rule[i/2][1]/2.0, below = 1.0;
        for (int n = 2; n < zeros + count; n++) above *= -t;
        for (int k = 0; k < count; k++) below *= 1.0 + points[k]*t;
        total += above/below;
    }
    return total;
}


/* log(1 + x) less its terms below x^order, over x^order. For -2/3 < x < 2. */
static double log_tail(int order, double x)
{
    return log_difference(order, 1, &x);
}


/* Unlike fmax, it keeps a NaN. */
static double larger(double a, double b)
{
    return a > b || isnan(a) ? a : b;
}


/* Unlike fmin, it keeps a NaN. */
static double smaller(double a, double b)
{
    return a < b || isnan(a) ? a : b;
}


/* The sum of (2n - 1)!! z^n, for |z| < 1/84. */
static double asymptotic_series(double z)
{
    double total = 1.0;
    for (int n = 40; n > 0; n--) total = 1.0 + total*(2*n - 1)*z;
    return total;
}


static double dawson(double x)
{
    const double square = x*x;
    double term = x, total = x;
    if (!(square < 42.0)) return asymptotic_series(0.5/square)/(2.0*x);
    for (int n = 1; fabs(term) > 1e-17*fabs(total); n++) {
        term *= square/n;
        total += term/(2*n + 1);
    }
    return exp(-square)*total;
}


static double erfi(double x)
{
    return 1.1283791670955126*exp(x*x)*dawson(x);
}


/* exp(x^2) erfc(x). */
static double erfcx(double x)
{
    return x < 6.5 ? exp(x*x)*erfc(x) : 0.5641895835477563*asymptotic_series(-0.5/(x*x))/x;
}


static double reciprocal_gamma(double x)
{
    return x <= 0.0 && x == floor(x) ? 0.0 : 1.0/tgamma(x);
}


static double binomial(double n, double k)
{
    double product = 1.0;
    if (k != floor(k)) return tgamma(n + 1.0)*reciprocal_gamma(k + 1.0)*reciprocal_gamma(n - k + 1.0);
    if (n >= 0.0 && n == floor(n) && k > n - k) k = n - k;
    for (double i = 1.0; i <= k && isfinite(product); i++) product = product*(n - k + i)/i;
    return k < 0.0 ? 0.0 : product;
}


static double digamma(double x)
{
    double shift = 0.0, z;
    if (x <= 0.0) return digamma(1.0 - x) - 3.141592653589793/tan(3.141592653589793*x);
    for (; x < 20.0; x++) shift += 1.0/x;
    z = 1.0/(x*x);
    return log(x) - 0.5/x - z*(1.0/12 - z*(1.0/120 - z*(1.0/252 - z*(1.0/240 - z/132)))) - shift;
}


/* The chance that a gamma variable of shape a is below x, or above it. At a <= 0 it is always below. */
static double gamma_share(double a, double x, int upper)
{
    double scale, total;
    if (a <= 0.0 || x == INFINITY) return !upper;
    if (!(x >= 0.0 && a > 0.0)) return NAN;
    scale = a < 100.0 && x < 700.0 ? pow(x, a)*exp(-x)/tgamma(a) : exp(a*log(x) - x - lgamma(a));
    if (x < a + 1.0) {
        double term = total = 1.0/a;
        for (double n = a + 1.0; term > 1e-17*total; n++) total += term *= x/n;
        return upper ? 1.0 - scale*total : scale*total;
    }
    total = 0.0; /* Legendre's continued fraction, from the inside out. */
    for (double n = 150.0 + floor(4.0*sqrt(a)); n > 0.0; n--) total = n*(n - a)/(x + 2.0*n + 1.0 - a - total);
    total = scale/(x + 1.0 - a - total);
    return upper ? total : 1.0 - total;
}


static double incomplete_gamma(double a, double x, int upper)
{
    return a > 0.0 ? tgamma(a)*gamma_share(a, x, upper) : NAN;
}


/* The w with w exp(w) = x, on branch 0 or -1, by Halley's method. */
static double lambert_w(double x, double branch)
{
    const double p = (branch < 0.0 ? -1.0 : 1.0)*sqrt(2.0 + 2.0*exp(1.0)*x);
    double w = x < -0.25 ? p - 1.0 - p*p/3.0 : branch < 0.0 ? log(-x) - log(-log(-x)) : log1p(x);
    for (int i = 0; i < 30 && w != -1.0; i++) {
        const double miss = w - x*exp(-w);
        w -= miss/(w + 1.0 - (w + 2.0)*miss/(2.0*w + 2.0));
    }
    return w;
}


typedef double body_of_one(double x, const double *values);


typedef double body_of_two(double x, double y, const double *values);


/* A Lobatto rule on [u, u + width], after the tanh-sinh change of variable that maps all u into [a, b]. */
static double integral_panel(body_of_one *f, const double *values, double a, double b, double u, double width,
        double *size)
{
    static const double rule[8][2] = {
        {0.0, 0.10852405817440783}, {0.21535395536379423, 0.10598679296341046},
        {0.4206380547136725, 0.09849361798230667}, {0.6062532054698457, 0.08639482362680047},
        {0.7635196899518152, 0.07025584990121406}, {0.8850820442229763, 0.050830035162859034},
        {0.9652459265038386, 0.029014946514300626}, {1.0, 0.004761904761904762}};
    double total = 0.0;
    for (int i = -7; i <= 7; i++) {
        const double *node = rule[i < 0 ? -i : i];
        const double v = u + width*(1.0 + (i < 0 ? -node[0] : node[0]))/2.0;
        const double share = 1.0/(1.0 + exp(3.141592653589793*sinh(fabs(v)))), gap = (b - a)*share;
        const double x = v < 0.0 ? fmax(a + gap, nextafter(a, b)) : fmin(b - gap, nextafter(b, a));
        const double term = f(x, values)*gap*(1.0 - share)*3.141592653589793*cosh(v)*width*node[1];
        total += term;
        *size += fabs(term);
    }
    return total;
}


/* Halves a panel until that changes it by no more than rounding would. What is left is added to doubt. */
static double integral_refined(body_of_one *f, const double *values, double a, double b, double u, double width,
        double coarse, double *scale, double *doubt, int *budget)
{
    double size = 0.0;
    const double half = width/2.0;
    const double left = integral_panel(f, values, a, b, u, half, &size);
    const double right = integral_panel(f, values, a, b, u + half, half, &size);
    const double error = fabs(left + right - coarse);
    *scale = fmax(*scale, size);
    if (!(error > 2e-15**scale + 1e-14*size) || half < 1e-15 || --*budget < 0) {
        *doubt += error;
        return left + right;
    }
    return integral_refined(f, values, a, b, u, half, left, scale, doubt, budget)
        + integral_refined(f, values, a, b, u + half, half, right, scale, doubt, budget);
}


/* How far out from start the integrand still matters. */
static double integral_reach(body_of_one *f, const double *values, double start, double direction)
{
    double largest = 0.0, reach = 1.0;
    for (int power = -30; power < 300; power++) {
        const double step = ldexp(1.0, power), mass = fabs(f(start + direction*step, values))*step;
        if (isfinite(mass) && mass > 1e-19*largest) {
            largest = fmax(largest, mass);
            reach = power < 299 ? 2.0*step : NAN;
        } else if (largest > 0.0 && step == reach && !isfinite(mass)) {
            return NAN;
        } else if (largest > 0.0 && power > 11) {
            break;
        }
    }
    return reach;
}


/* From low to high, in pieces between the kinks. NaN if it does not converge. */
static double definite_integral(body_of_one *f, const double *values, double low, double high, int count,
        const double *kinks)
{
    double total = 0.0;
    if (!(low <= high)) return high < low ? -definite_integral(f, values, high, low, count, kinks) : NAN;
    while (low < high) {
        double a = low, b = isinf(low) && isinf(high) ? 0.0 : high, coarse[10], scale = 0.0, doubt, x, y;
        for (int k = 0; k < count; k++)
            if (a < kinks[k] && kinks[k] < b) b = kinks[k];
        low = b;
        if (isinf(b)) b = a + integral_reach(f, values, a, 1.0);
        if (isinf(a)) a = b - integral_reach(f, values, b, -1.0);
        x = fmax(a + (b - a)*1e-100, nextafter(a, b));
        y = fmin(b - (b - a)*1e-100, nextafter(b, a));
        doubt = fabs(f(x, values))*(x - a) + fabs(f(y, values))*(b - y);
        for (int i = 0; i < 10; i++) coarse[i] = integral_panel(f, values, a, b, i - 5.0, 1.0, &scale);
        for (int i = 0; i < 10; i++) {
            int budget = 2000;
            total += integral_refined(f, values, a, b, i - 5.0, 1.0, coarse[i], &scale, &doubt, &budget);
        }
        if (!(doubt <= 1e-7*scale)) return NAN;
    }
    return total;
}


/* From low to high. An endless sum stops once doubling its length adds nothing, or else is NaN. */
static double series_sum(body_of_one *f, const double *values, double low, double high)
{
    double total = 0.0, lost = 0.0, size = 0.0, check = 32.0;
    if (isnan(high - low)) return NAN;
    for (double k = 0.0; k <= high - low && isfinite(total); k++) {
        const double term = f(low + k, values), next = total + (term - lost);
        lost = (next - total) - (term - lost);
        total = next;
        size += fabs(term);
        if (isinf(high) && k == check) {
            if (size <= 1e-17*fabs(total) && (total != 0.0 || k > 1e6)) break;
            if (k > 1e7) return NAN;
            size = 0.0;
            check *= 2.0;
        }
    }
    return total;
}


/* The first change of sign above low, by a scan and then bisection. A pole is passed over. */
static double first_root(body_of_one *f, const double *values, double low, double high)
{
    const double at_low = f(low, values);
    double start = low, before = at_low, earlier = NAN;
    for (int i = 0; i < (isinf(high) ? 200 : 57); i++) {
        const double share = i < 25 ? ldexp(1.0, i - 30) : (i - 24)/32.0;
        const double end = low + (isinf(high) ? pow(2.0, i/2.0 - 30.0) : (high - low)*share);
        const double after = f(end, values);
        if ((before < 0.0 && after >= 0.0) || (before > 0.0 && after <= 0.0)) {
            double a = start, b = end;
            for (double x = (a + b)/2.0; x != a && x != b; x = (a + b)/2.0) {
                if (before < 0.0 ? f(x, values) < 0.0 : f(x, values) > 0.0) a = x;
                else b = x;
            }
            if (fabs(f(b, values)) <= fmax(fabs(before), fabs(after))) return b;
        }
        start = end;
        earlier = before;
        before = after;
    }
    return at_low == 0.0 ? low : isfinite(high) && fabs(before) <= 1e-13*fabs(earlier) ? high : NAN;
}


/* The slope, with a singularity at either end of the range left out. */
static double ode_slope(body_of_two *f, const double *values, double t, double y, double start, double end)
{
    const double rate = f(t, y, values);
    return isinf(rate) && (t == start || t == end) ? 0.0 : rate;
}


/* y(end), where y' = f(t, y), by extrapolation of the midpoint rule. */
static double ode_solution(body_of_two *f, const double *values, double start, double y, double end)
{
    static const double counts[7] = {2, 4, 6, 8, 12, 16, 24};
    double t = start, step = end - start, scale = fabs(y);
    for (int tries = 0; tries < 5000 && t != end && isfinite(y + step); tries++) {
        const double target = fabs(step) >= fabs(end - t) ? end : t + step, span = target - t;
        const int tiny = fabs(span) <= 1e-15*fabs(t) + 1e-40*fabs(end - start);
        double table[7], previous = 0.0, error;
        for (int i = 0; i < 7; i++) {
            const double h = span/counts[i];
            double before = 0.0, now = h*ode_slope(f, values, t, y, start, end);
            for (int k = 1; k <= counts[i]; k++) {
                const double time = k < counts[i] ? t + k*h : target;
                const double after = before + 2.0*h*ode_slope(f, values, time, y + now, start, end);
                table[i] = (before + 2.0*now + after)/4.0;
                before = now;
                now = after;
            }
        }
        for (int order = 1; order < 7; order++) {
            previous = table[0];
            for (int i = 0; i + order < 7; i++)
                table[i] = table[i + 1] + (table[i + 1] - table[i])/(pow(counts[i + order]/counts[i], 2) - 1.0);
        }
        error = fabs(table[0] - previous)/(1e-13*fmax(fmax(fabs(y), fabs(table[0])), 1e-3*scale) + 1e-300);
        if (tiny && error > 1e8 && scale > 0.0 && fabs(t - start) > 1e6*fabs(span)) return NAN;
        if (error <= 1.0 || tiny) {
            t = target;
            y += table[0];
            scale = fmax(scale, fabs(y));
        }
        step = span*(tiny ? 2.0 : isnan(error) ? 0.1 : fmax(fmin(0.8*pow(error, -1.0/13), 4.0), 0.1));
    }
    return t == end ? y : NAN;
}


/* y(end), where y(k + 1) = f(k, y). */
static double recurrence(body_of_two *f, const double *values, double k, double y, double end)
{
    if (!(k <= end && end - k < 16777216.0 && end - k == floor(end - k))) return NAN;
    for (; k < end - 0.5; k++) y = f(k, y, values);
    return y;
}

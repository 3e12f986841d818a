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


/* gamma_share below a negative x, for a whole a, by a series whose terms have one sign. */
static double gamma_share_negative(double a, double x)
{
    double term = 1.0, total = 0.0;
    if (a != floor(a) || !(x > -700.0)) return NAN;
    for (double k = 0.0; k < 40.0 - 3.0*x; k++) {
        total += term/(a + k);
        term *= -x/(k + 1.0);
    }
    return pow(-1.0, a)*total*(a < 100.0 ? pow(-x, a)/tgamma(a) : exp(a*log(-x) - lgamma(a)));
}


/* The chance that a gamma variable of shape a is below x, or above it. At a <= 0 it is always below. */
static double gamma_share(double a, double x, int upper)
{
    double scale, total;
    if (a <= 0.0 || x == INFINITY) return !upper;
    if (x < 0.0) return upper ? 1.0 - gamma_share_negative(a, x) : gamma_share_negative(a, x);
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
        } else if (largest > 0.0 ? step == reach && !isfinite(mass) : power > 0 && isinf(mass)) {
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
        if (!(doubt <= 1e-7*scale && isfinite(total))) return NAN;
    }
    return total;
}


/* Whether a term that is still to come, at a landmark or at one of some far places, is above the floor. */
static int series_revives(body_of_one *f, const double *values, double low, double done, double least, int count,
        const double *marks)
{
    for (int i = -64; i < 3*count; i++) {
        const double k = i < 0 ? floor(done*pow(2.0, -i/8.0)) : floor(marks[i/3] - low) + i % 3;
        const double term = isfinite(k) && k > done ? fabs(f(low + k, values)) : 0.0;
        if (isfinite(term) && term > least) return 1;
    }
    return 0;
}


/* From low to high. An endless sum stops once nothing that is to come seems to count, or else is NaN. */
static double series_sum(body_of_one *f, const double *values, double low, double high, int count,
        const double *marks)
{
    double total = 0.0, lost = 0.0, size = 0.0, check = 32.0;
    if (isnan(high - low)) return NAN;
    for (double k = 0.0; k <= high - low && isfinite(total); k++) {
        const double term = f(low + k, values), next = total + (term - lost);
        lost = (next - total) - (term - lost);
        total = next;
        size += fabs(term);
        if (isinf(high) && k == check) {
            const double least = 1e-17*fabs(total);
            const int is_spent = size <= least && (total != 0.0 || k > 1e6);
            if (is_spent && !series_revives(f, values, low, k, least, count, marks)) break;
            if (k > 1e7) return NAN;
            size = 0.0;
            check *= 2.0;
        }
    }
    return total;
}


/* Whether f fails to shrink on the way from back before root: a pole, a jump, an underflow or mere rounding. */
static int root_is_false(body_of_one *f, const double *values, double low, double before, double root, double back)
{
    static const double shares[4] = {9.3178463e-4, 7.0710678e-4, 4.3429448e-4, 2.7182818e-4};
    const double earlier = fabs(f(root - back, values)), way = root - low;
    double near = 0.0;
    if (way <= 1e-12*fabs(low)) return 0;
    if (earlier < 1e-300 || (8.0*fabs(f(before, values)) > earlier && f(root, values) != 0.0)) return 1;
    if (fabs(f(low, values)) > 0.0 || way >= 1e-3) return 0;
    for (int i = 0; i < 4; i++) near = fmax(near, fabs(f(root - way*shares[i], values)));
    return 8.0*near >= fabs(f(root - way*0.27, values));
}


/* By bisection, where f has the sign of side at a and not at b. */
static double root_refined(body_of_one *f, const double *values, double low, double a, double b, double side)
{
    const double width = b - a;
    for (double x = (a + b)/2.0; x != a && x != b; x = (a + b)/2.0) {
        if (side*f(x, values) > 0.0) a = x;
        else b = x;
    }
    return root_is_false(f, values, low, a, b, fmin(width, b - low)/16.0) ? NAN : b;
}


/* Scans again each step where the sign changes, where the size dips as over two roots, or where f ends. */
static double root_among(body_of_one *f, const double *values, double low, int count, const double *x, int depth)
{
    /* Rounding makes dips and changes of sign without end, so only a few are followed. */
    int crossings = depth ? 3 : count, hollows = depth > 1 ? 1 : depth ? 2 : count, is_one_sided = 1;
    double before = NAN, y = NAN, next = f(x[0], values), after = f(x[1], values), least = INFINITY, lowest = NAN;
    for (int i = 0; i + 1 < count; i++) {
        double found = NAN, finer[17];
        int crosses, dips;
        before = y;
        y = next;
        next = after;
        after = i + 2 < count ? f(x[i + 2], values) : NAN;
        crosses = ((y < 0.0 && next >= 0.0) || (y > 0.0 && next <= 0.0)) && crossings-- > 0;
        dips = (y < 0.0 ? next < 0.0 && after < 0.0 : next > 0.0 && after > 0.0)
            && fabs(next) < fabs(y) && fabs(next) <= fabs(after)
            && (depth ? 3.0 : 2.01)*fabs(next) < fabs(y) + fabs(after) && hollows-- > 0;
        if (crosses && depth > 1) {
            found = root_refined(f, values, low, x[i], x[i + 1], y < 0.0 ? -1.0 : 1.0);
        } else if (crosses || ((dips || !isnan(y) != !isnan(next)) && depth < 14 && (depth > 0 || i > 0))) {
            const double start = x[i - (crosses && i > 1 && (y < 0.0 ? before < 0.0 : before > 0.0))];
            const double end = x[i + 1 + dips];
            for (int k = 0; k < 17; k++) finer[k] = k < 16 ? start + (end - start)*k/16.0 : end;
            found = root_among(f, values, low, 17, finer, depth + 1);
        }
        if (!isnan(found)) return found;
        is_one_sided = is_one_sided && !crosses;
        if (fabs(next) < least) {
            least = fabs(next);
            lowest = x[i + 1];
        }
    }
    return depth == 14 && is_one_sided && 4.0*least < smaller(fabs(f(x[0], values)), fabs(next)) ? lowest : NAN;
}


/* The first root above low, or else low if it is one. The scan is in even ratios, and then in even steps. */
static double first_root(body_of_one *f, const double *values, double low, double high)
{
    const int count = isinf(high) ? 202 : 67;
    const double width = high - low, first = fmin(ldexp(1.0, -30), ldexp(1.0, -20)/fabs(width));
    const double step = isinf(high) ? ldexp(1.0, -30) : width*first;
    double x[202], found, beside;
    x[0] = low;
    x[1] = low + step*fmin(fmax(ldexp(fabs(low/step), -32), ldexp(1.0, -70)), 0.5);
    for (int i = 0; i + 2 < count; i++) {
        if (isinf(high)) x[i + 2] = low + pow(2.0, i/2.0 - 30.0);
        else if (i < 32) x[i + 2] = low + step*pow(1.0/32.0/first, i/32.0);
        else x[i + 2] = low + width*(i < 63 ? (i - 31)/32.0 : i == 63 ? 1.0 - ldexp(1.0, -20) : 1.0);
    }
    found = root_among(f, values, low, count, x, 0);
    if (!isnan(found)) return found;
    if (isfinite(high) && fabs(f(x[66], values)) < 3e-9*fabs(f(x[65], values))) return high;
    beside = fabs(f(x[1], values));
    return f(low, values) == 0.0 || (fabs(f(low, values)) < 1e-5*beside && isfinite(beside)) ? low : NAN;
}


/* The slope, with a singularity at either end of the range left out. */
static double ode_slope(body_of_two *f, const double *values, double t, double y, double start, double end)
{
    const double rate = f(t, y, values);
    return isinf(rate) && (t == start || t == end) ? 0.0 : rate;
}


static double ode_target(double t, double target, int count, const double *marks)
{
    for (int k = 0; k < count; k++)
        if (fmin(t, target) < marks[k] && marks[k] < fmax(t, target)) target = marks[k];
    return target;
}


/* y(end), where y' = f(t, y), by extrapolation of the midpoint rule. No step passes over a mark. */
static double ode_solution(body_of_two *f, const double *values, double start, double y, double end, int count,
        const double *marks)
{
    static const double counts[7] = {2, 4, 6, 8, 12, 16, 24};
    double t = start, step = end - start, scale = fabs(y);
    for (int tries = 0; tries < 5000 && t != end && isfinite(y + step); tries++) {
        const double target = ode_target(t, fabs(step) >= fabs(end - t) ? end : t + step, count, marks);
        const double span = target - t;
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

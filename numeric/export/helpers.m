% Copied into exported MATLAB as it needs them. Two blank lines part them.


function y = choose(condition, a, b)
% a where the condition holds, else b. What is not chosen has no effect, even if it is NaN.
    blank = zeros(size(condition + a + b));
    taken = (condition + blank) ~= 0;
    a = a + blank;
    y = b + blank;
    y(taken) = a(taken);
end


function x = unless_negative(x)
% NaN in place of a complex answer.
    x(x < 0) = NaN;
end


function z = real_power(x, y)
    z = abs(x).^y.*choose(x < 0, choose(y == floor(y), 1 - 2*mod(y, 2), NaN), 1);
end


function y = larger(a, b)
% Keeps a NaN.
    y = choose(a > b | isnan(a), a, b);
end


function y = smaller(a, b)
% Keeps a NaN.
    y = choose(a < b | isnan(a), a, b);
end


function tail = exp_tail(order, x)
% exp(x) less its first few Taylor terms, over x^order. For |x| < 2.
    tail = 1;
    for n = order + 23:-1:order + 1
        tail = 1 + tail.*x/n;
    end
    tail = tail/prod(1:order);
end


function value = exp_difference(count, varargin)
% The divided difference of exp over the points and count more at zero. For points within 2 of zero.
    row = {};
    for n = 0:26 + numel(varargin)
        row{n + 1} = 1/prod(1:count + n);
    end
    for k = 1:numel(varargin)
        for i = numel(row) - 1:-1:k
            row{i} = row{i} + varargin{k}.*row{i + 1};
        end
    end
    value = row{numel(varargin)};
end


function tail = log_tail(order, x)
% log(1 + x) less its terms below x^order, over x^order. For -2/3 < x < 2.
    tail = log_difference(order, x);
end


function total = log_difference(count, varargin)
% The divided difference of log(1 + x) over the points and count more at zero, by a Gauss rule.
    places = [0.07652652113349734, 0.22778585114164507, 0.37370608871541955, 0.5108670019508271, ...
        0.636053680726515, 0.7463319064601508, 0.8391169718222188, 0.912234428251326, ...
        0.9639719272779138, 0.9931285991850949];
    weights = [0.15275338713072584, 0.14917298647260374, 0.14209610931838204, 0.13168863844917664, ...
        0.11819453196151841, 0.10193011981724044, 0.08327674157670475, 0.06267204833410907, ...
        0.04060142980038694, 0.017614007139152118];
    total = 0;
    for i = 1:10
        for t = [1 - places(i), 1 + places(i)]/2
            term = weights(i)/2*(-t)^(count + numel(varargin) - 2);
            for k = 1:numel(varargin)
                term = term./(1 + varargin{k}*t);
            end
            total = total + term;
        end
    end
end


function y = dawson_integral(x)
    square = x.^2;
    term = x;
    near = x;
    for n = 1:130
        term = term.*square/n;
        near = near + term/(2*n + 1);
    end
    far = 1;
    for n = 40:-1:1
        far = 1 + far*(2*n - 1)./(2*square);
    end
    y = choose(square < 42, exp(-square).*near, far./(2*x));
end


function y = erf_imaginary(x)
    y = 2/sqrt(pi)*exp(x.^2).*dawson_integral(x);
end


function y = reciprocal_gamma(x)
    y = choose(x <= 0 & x == floor(x), 0, 1./gamma(x));
end


function y = binomial(n, k)
    whole = k == floor(k);
    k = choose(whole & n >= 0 & n == floor(n) & k > n - k, n - k, k);
    y = double(k >= 0);
    for i = 1:min(max(k(:)), 1e5)
        y = choose(i <= k, y.*(n - k + i)/i, y);
    end
    y = choose(whole, y, gamma(n + 1).*reciprocal_gamma(k + 1).*reciprocal_gamma(n - k + 1));
end


function y = gamma_share(a, x, side)
% The chance that a gamma variable of shape a is below x, or above it. At a <= 0 it is always below.
    valid = a > 0 & x >= 0;
    y = gammainc(choose(valid, x, 1), choose(valid, a, 1), side);
    y = choose(valid, y, NaN);
    if any(x(:) < 0)
        below = gamma_share_negative(a, x);
        y = choose(x < 0, choose(side(1) == 'l', below, 1 - below), y);
    end
    y = choose(a <= 0, double(side(1) == 'l'), y);
end


function y = gamma_share_negative(a, x)
% The share below a negative x, for a whole a, by a series whose terms have one sign.
    depth = choose(x < 0 & x > -700 & a == floor(a), -x, NaN);
    term = 1;
    total = 0;
    for k = 0:40 + 3*max([0; depth(:)])
        total = total + term./(a + k);
        term = term.*(depth/(k + 1));
    end
    scale = choose(a < 100, depth.^a./gamma(a), exp(a.*log(depth) - gammaln(unless_negative(a))));
    y = (1 - 2*mod(a, 2)).*total.*scale;
end


function y = incomplete_gamma(a, x, side)
    y = choose(a > 0, gamma(a).*gamma_share(a, x, side), NaN);
end


function w = lambert_w(x, branch)
% The w with w exp(w) = x, on branch 0 or -1, by Halley's method.
    p = (1 + 2*branch)*sqrt(unless_negative(2 + 2*exp(1)*x));
    if branch < 0
        w = log(unless_negative(-x));
        w = w - log(unless_negative(-w));
    else
        w = log(unless_negative(1 + x));
    end
    w = choose(x < -0.25, p - 1 - p.^2/3, w);
    for i = 1:30
        miss = w - x.*exp(-w);
        w = choose(w == -1, w, w - miss./(w + 1 - (w + 2).*miss./(2*w + 2)));
    end
end


function result = at_each_point(method, f, count, varargin)
% Runs a method on f at each point. The first count arguments are its limits, and the rest are f's own.
    result = 0;
    for k = 1:numel(varargin)
        result = zeros(size(result + varargin{k}));
    end
    rows = zeros(numel(result), numel(varargin));
    for k = 1:numel(varargin)
        rows(:, k) = reshape(varargin{k} + result, [], 1);
    end
    for i = 1:numel(result)
        values = num2cell(rows(i, count + 1:end));
        result(i) = method(@(varargin) f(varargin{:}, values{:}), rows(i, 1:count));
    end
end


function total = definite_integral(f, limits)
% From the first limit to the second, in pieces between the others. NaN if it does not converge.
    low = min(limits(1:2));
    high = max(limits(1:2));
    kinks = [limits(3:end), zeros(1, isinf(low) && isinf(high))];
    edges = unique([low, kinks(kinks > low & kinks < high), high]);
    total = 0;
    for k = 1:numel(edges) - 1
        a = edges(k);
        b = edges(k + 1);
        if isinf(b)
            b = a + integral_reach(f, a, 1);
        elseif isinf(a)
            a = b - integral_reach(f, b, -1);
        end
        total = total + integral_piece(f, a, b);
    end
    total = choose(any(isnan(limits(1:2))), NaN, choose(limits(2) < limits(1), -total, total));
end


function reach = integral_reach(f, start, direction)
% How far out from start the integrand still matters.
    steps = 2.^(-30:299);
    mass = abs(f(start + direction*steps)).*steps;
    grows = any(isinf(mass(steps > 1)));
    mass(isinf(mass)) = NaN;
    last = find(mass > 1e-19*max(mass), 1, 'last');
    if isempty(last)
        reach = choose(grows, NaN, 1);
    elseif last == numel(steps) || isnan(mass(last + 1))
        reach = NaN;
    else
        reach = steps(last + 1);
    end
end


function total = integral_piece(f, a, b)
% One rule if it agrees with itself on halves. Else bisection, after the tanh-sinh change of variable.
    [parts, sizes] = integral_panels(f, [a; a; (a + b)/2], (b - a)*[1; 0.5; 0.5], 1 - 2^-51);
    total = parts(2) + parts(3);
    if abs(total - parts(1)) < 2e-14*sizes(1)
        return
    end
    first = a + max(eps(a), (b - a)*1e-100);
    last = b - max(eps(b), (b - a)*1e-100);
    share = @(u) 1./(1 + exp(pi*sinh(abs(u))));
    place = @(u) min(max(choose(u < 0, a + (b - a)*share(u), b - (b - a)*share(u)), first), last);
    mapped = @(u) f(place(u)).*(b - a).*share(u).*(1 - share(u)).*pi.*cosh(u);
    starts = (-5:4)';
    width = 1;
    coarse = integral_panels(mapped, starts, width, 1);
    total = 0;
    scale = 0;
    doubt = sum(abs(f([first, last])).*[first - a, b - last]);
    while ~isempty(starts)
        width = width/2;
        [left, left_size] = integral_panels(mapped, starts, width, 1);
        [right, right_size] = integral_panels(mapped, starts + width, width, 1);
        sizes = left_size + right_size;
        miss = abs(left + right - coarse);
        done = ~(miss > 2e-15*(scale + sum(sizes)) + 1e-14*sizes) | numel(starts) > 1000 | width < 1e-15;
        total = total + sum(left(done) + right(done));
        scale = scale + sum(sizes(done));
        doubt = doubt + sum(miss(done));
        starts = [starts(~done); starts(~done) + width];
        coarse = [left(~done); right(~done)];
    end
    total = choose(doubt <= 1e-7*scale && isfinite(total), total, NaN);
end


function [parts, sizes] = integral_panels(f, starts, widths, edge)
% A Lobatto rule on each panel, and the same for |f|. An edge below one keeps it off the ends.
    places = [0.21535395536379423, 0.4206380547136725, 0.6062532054698457, 0.7635196899518152, ...
        0.8850820442229763, 0.9652459265038386, edge];
    weights = [0.10598679296341046, 0.09849361798230667, 0.08639482362680047, 0.07025584990121406, ...
        0.050830035162859034, 0.029014946514300626, 0.004761904761904762];
    y = f(starts + widths*(1 + [-places, 0, places])/2);
    weights = [weights, 0.10852405817440783, weights]';
    parts = (y*weights).*widths;
    sizes = (abs(y)*weights).*widths;
end


function total = series_sum(f, limits)
% From the first limit to the second. An endless one stops once nothing to come seems to count, or is NaN.
    count = floor(limits(2) - limits(1)) + 1;
    total = choose(isnan(count), NaN, 0);
    done = 0;
    while done < count && isfinite(total)
        next = min(max(2*done, 32), count);
        terms = f(limits(1) + (done:next - 1));
        total = total + sum(terms);
        done = next;
        is_spent = isinf(count) && sum(abs(terms)) <= 1e-17*abs(total) && (total ~= 0 || done > 1e6);
        if is_spent && ~series_revives(f, limits, done, 1e-17*abs(total))
            return
        elseif isinf(count) && done > 1e7
            total = NaN;
        end
    end
end


function revives = series_revives(f, limits, done, least)
% Whether a term that is still to come, at a landmark or at one of some far places, is above least.
    marks = floor(limits(3:end) - limits(1));
    k = [floor(done*2.^((1:64)/8)), marks, marks + 1, marks + 2];
    terms = abs(f(limits(1) + k(isfinite(k) & k > done)));
    revives = any(isfinite(terms) & terms > least);
end


function found = first_root(f, limits)
% The first root above the lower limit, or else that limit if it is one.
    low = limits(1);
    width = limits(2) - low;
    if isinf(width)
        offsets = 2.^(-30:0.5:69.5);
    else
        first = min(2^-30, 2^-20/abs(width));
        offsets = width*[first*(1/32/first).^((0:31)/32), (1:31)/32, 1 - 2^-20, 1];
    end
    x = low + [0, offsets(1)*min(max(2^-32*abs(low/offsets(1)), 2^-70), 0.5), offsets];
    found = root_among(f, low, x, 0);
    if isnan(found)
        y = abs(f(x([1, 2, end - 1, end])));
        at_top = isfinite(width) && y(4) < 3e-9*y(3);
        at_low = y(1) == 0 || (y(1) < 1e-5*y(2) && isfinite(y(2)));
        found = choose(at_top, limits(2), choose(at_low, low, NaN));
    end
end


function found = root_among(f, low, x, depth)
% Scans again each step where the sign changes, where the size dips as over two roots, or where f ends.
    y = f(x);
    crosses = sign(y(1:end - 1)).*sign(y(2:end)) <= 0 & y(1:end - 1) ~= 0;
    left = abs(y(1:end - 2));
    middle = abs(y(2:end - 1));
    right = abs(y(3:end));
    is_deep = choose(depth > 0, 3, 2.01)*middle < left + right;
    dips = [middle < left & middle <= right & is_deep & ~crosses(2:end), false] & ~crosses;
    if depth > 0
        % Rounding makes dips and changes of sign without end, so only a few are followed.
        crosses = crosses & cumsum(crosses) <= 3;
        dips = dips & cumsum(dips) <= 1 + (depth == 1);
    end
    doubtful = (dips | isnan(y(1:end - 1)) ~= isnan(y(2:end))) & depth < 14;
    doubtful(1) = doubtful(1) && depth > 0;
    for i = find(crosses | doubtful)
        if crosses(i) && depth > 1
            found = root_refined(f, low, x(i), x(i + 1), sign(y(i)));
        else
            last = x(i + 1 + dips(i));
            first = x(i - (crosses(i) && i > 2 && y(i - 1)*sign(y(i)) > 0));
            found = root_among(f, low, [first + (last - first)*(0:15)/16, last], depth + 1);
        end
        if ~isnan(found)
            return
        end
    end
    [least, i] = min(abs(y));
    found = choose(depth == 14 && ~any(crosses) && 4*least < smaller(abs(y(1)), abs(y(end))), x(i), NaN);
end


function b = root_refined(f, low, a, b, side)
% By ever finer scans, where f has the sign of side at a and not at b. NaN unless f shrinks on the way.
    width = b - a;
    while abs(b - a) > eps(b)
        grid = [a + (b - a)*(0:255)/256, b];
        k = 1 + find([sign(f(grid(2:end - 1))) ~= side, true], 1);
        a = grid(k - 1);
        b = grid(k);
    end
    way = b - low;
    shares = [0.27, 9.3178463e-4, 7.0710678e-4, 4.3429448e-4, 2.7182818e-4];
    y = abs(f([b - min(width, way)/16, a, b, low, b - way*shares]));
    jumps = 8*y(2) > y(1) && y(3) ~= 0;
    is_rounding = ~(y(4) > 0) && way < 1e-3 && 8*max(y(6:end)) >= y(5);
    b = choose((jumps || y(1) < 1e-300 || is_rounding) && way > 1e-12*abs(low), NaN, b);
end


function y = ode_solution(f, limits)
% y at the third limit, where y' = f(t, y) and y is the second limit at the first. By extrapolation.
% Any further limits are places that no step may pass over.
    counts = [2, 4, 6, 8, 12, 16, 24];
    start = limits(1);
    y = limits(2);
    finish = limits(3);
    t = start;
    step = finish - start;
    scale = abs(y);
    for tries = 1:5000
        if t == finish || ~isfinite(y + step)
            break
        end
        target = choose(abs(step) >= abs(finish - t), finish, t + step);
        for mark = limits(4:end)
            target = choose(min(t, target) < mark && mark < max(t, target), mark, target);
        end
        span = target - t;
        h = span./counts;
        before = 0*h;
        current = 0*h;
        row = 0*h;
        for k = 0:counts(end)
            live = k <= counts;
            instants = t + k*h(live);
            instants(counts(live) == k) = target;
            rate = f(instants, y + current(live));
            rate(isinf(rate) & (instants == start | instants == finish)) = 0;
            after = before(live) + (1 + (k > 0))*h(live).*rate;
            row(live) = (before(live) + 2*current(live) + after)/4;
            before(live) = current(live);
            current(live) = after;
        end
        for order = 1:6
            previous = row(1);
            row = row(2:end) + diff(row)./((counts(1 + order:end)./counts(1:end - order)).^2 - 1);
        end
        miss = abs(row - previous)/(1e-13*max([abs(y), abs(row), 1e-3*scale]) + 1e-300);
        tiny = abs(span) <= 1e-15*abs(t) + 1e-40*abs(finish - start);
        if tiny && miss > 1e8 && scale > 0 && abs(t - start) > 1e6*abs(span)
            break
        elseif miss <= 1 || tiny
            t = target;
            y = y + row;
            scale = max(scale, abs(y));
        end
        step = span*choose(tiny, 2, min(max(0.8*miss^(-1/13), 0.1), 4));
    end
    y = choose(t == finish, y, NaN);
end


function y = recurrence(f, limits)
% y at the third limit, where y(k + 1) = f(k, y) and y is the second limit at the first.
    count = limits(3) - limits(1);
    y = NaN;
    if count >= 0 && count < 2^24 && count == floor(count)
        y = limits(2);
        for k = limits(1) + (0:count - 1)
            y = f(k, y);
        end
    end
end

// What the profiler computes: the stored models, as studyrun predict evaluates them, and the study's constraints.
// The data are those of view.Profiler, in which null stands for a figure that is unknown.

const known = (x) => x ?? NaN;
const sum = (values) => values.reduce((total, x) => total + x, 0);

function dot(a, b, n) {
  let total = 0;
  for (let i = 0; i < n; i++) total += a[i] * b[i];
  return total;
}

// forward overwrites the first n entries of b with those of L⁻¹b.
function forward(root, b, n) {
  for (let i = 0; i < n; i++) b[i] = (b[i] - dot(root[i], b, i)) / root[i][i];
}

function cholesky(triangle) {
  triangle.forEach((row, i) => {
    forward(triangle, row, i);
    row[i] = Math.sqrt(Math.max(row[i] - dot(row, row, i), 1e-14 * row[i], 1e-300));
  });
  return triangle;
}

// krigingOf follows package kriging. The function that it gives takes a setting, and gives a mean and its interval.
function krigingOf(model, settings, reach) {
  const warp = (axis, power, x) => {
    if (axis.half === 0) return 0;
    if (axis.floor === null) return (x - axis.center) / axis.half;
    const height = axis.center - axis.floor;
    const log = Math.log(Math.max((x - axis.floor) / height, model.leastSlope));
    return height / axis.half * (power === 0 ? log : Math.expm1(power * log) / power);
  };
  const plain = (part, x) => model.axes.map((axis, j) => axis.half === 0 ? x[j] : warp(axis, part.plainPower[j], x[j]));
  const inverses = { identity: (eta) => eta, logit: (eta) => 1 / (1 + Math.exp(-eta)), log: (eta) => Math.exp(Math.min(eta, model.widest)) };

  const parts = model.parts.map((part) => {
    const inputs = (x) => Float64Array.from(model.axes.flatMap((axis, j) => axis.levels === 0 ? [warp(axis, part.power[j], x[j])] :
      Array.from({ length: axis.levels }, (_, level) => level === x[j] ? model.levelInput : 0)));
    const [relevance, slope, roughness] = [part.relevance, part.slope, part.roughness].map((list) => Float64Array.from(list));
    const kernel = (a, b) => {
      let alone = 0, products = 0, separation = 1;
      for (let c = 0; c < a.length; c++) {
        const p = relevance[c] * a[c] * b[c], d = a[c] - b[c];
        products += p;
        alone += p * (slope[c] + (part.pure - part.product) * p);
        separation += roughness[c] * d * d;
      }
      return model.intercept + alone + part.product * products * products + part.departure * (1 / Math.sqrt(separation));
    };
    const rows = settings.map(inputs), places = settings.map((x) => plain(part, x));
    const noise = (i, j) => {
      if (i === j) return part.nugget[i];
      if (part.group[i] === 0 || part.group[i] !== part.group[j]) return 0;
      const separation = sum(model.axes.map((axis, a) => axis.levels > 0 ? +(places[i][a] !== places[j][a]) : (places[i][a] - places[j][a]) ** 2));
      return (part.spread[i] * part.spread[j] * part.shared / Math.sqrt(1 + part.sharedRoughness * separation) + part.streamLevel) / part.replicates[i];
    };
    const root = cholesky(rows.map((a, i) => Float64Array.from({ length: i + 1 }, (_, j) => kernel(a, rows[j]) + noise(i, j))));
    const weights = Float64Array.from(part.weights), explained = new Float64Array(rows.length);
    return (x) => {
      const u = inputs(x);
      rows.forEach((row, i) => { explained[i] = kernel(u, row); });
      const eta = part.level + part.scale * dot(explained, weights, rows.length);
      forward(root, explained, rows.length);
      const shift = Math.sign(part.weight) * part.scale * reach * Math.sqrt(Math.max(kernel(u, u) - dot(explained, explained, rows.length), 0));
      return [eta, eta - shift, eta + shift].map((z) => part.weight * inverses[part.link](z));
    };
  });

  const misfit = (x, mean) => {
    const first = model.parts[0];
    if (first.link !== "identity") return 0;
    const squares = sum(plain(first, x).map((u, j) => model.axes[j].half === 0 ? 0 : u * u)) / x.length;
    return reach * Math.sqrt(model.growth * Math.max(model.side * mean - model.atCentre, 0) ** 2 + model.remoteness * squares ** 3 * (first.weight * first.scale) ** 2);
  };
  return (x) => {
    const terms = parts.map((part) => part(x)), mean = sum(terms.map((t) => t[0])), more = misfit(x, mean);
    const side = (at) => Math.hypot(more, ...terms.map((t) => t[at] - t[0]));
    return [mean, mean - side(1), mean + side(2)];
  };
}

// polynomialOf is krigingOf for a regression.
function polynomialOf({ terms, estimates, covariance }, reads, reach) {
  return (x) => {
    const coded = (v) => (x[v] - reads[v].center) / reads[v].half;
    const row = terms.map((powers) => powers.reduce((value, [v, exponent, level]) => value * (level > 0 ? +(x[v] === level) : coded(v) ** exponent), 1));
    const variance = covariance ? sum(covariance.map((line, i) => row[i] * (2 * dot(line, row, i) + line[i] * row[i]))) : NaN;
    const z = dot(row, estimates, row.length), half = variance <= 0 ? 0 : reach * Math.sqrt(variance);
    return [z, z - half, z + half];
  };
}

// backOf follows package transform. The function that it gives brings an estimate and its interval to natural units.
function backOf({ name, lambda, scale, offset, link, sigma, sigmas }) {
  const invert = (z) => {
    if (name === "none") return z;
    if (name === "logit") return 1 / (1 + Math.exp(-z));
    return lambda === 0 ? Math.exp(z) : Math.max((z - offset) / scale, 0) ** (1 / lambda);
  };
  const meanAt = (z) => {
    const median = invert(z);
    if (sigma === 0) return median;
    if (lambda <= 0) return median * Math.exp((1 - lambda) * (lambda === 0 ? sigma : sigma * median ** -lambda / (scale * lambda)) ** 2 / 2);
    const nodes = [[1.355626179974266, 0.2220759220056126], [2.856970013872806, 0.01125741132772069]];
    return median * 8 / 15 + sum(nodes.map(([node, weight]) => weight * (invert(z - node * sigma) + invert(z + node * sigma))));
  };
  return ([z, from, to]) => {
    const low = Math.min(invert(from), invert(to)), high = Math.max(invert(from), invert(to)), mean = meanAt(z);
    if (sigmas) {
      const side = (other) => Math.exp(Math.hypot(to - z, (known(other) ** 2 - sigma ** 2) / 2));
      return { value: mean, mean, low: mean / side(sigmas[0]), high: mean * side(sigmas[1]) };
    }
    return { value: name !== "none" && !link && low + high < Infinity ? (low + high) / 2 : invert(z), mean, low, high };
  };
}

// predictorOf gives a function from a point of the study to a model's forecast, with its doubts.
function predictorOf(model, { variables, settings }) {
  const { reads } = model, back = backOf(model.scale);
  const estimate = model.kriging ? krigingOf(model.kriging, settings[model.rows], known(model.reach)) : polynomialOf(model.polynomial, reads, known(model.reach));
  return (point) => {
    if (reads.some((read) => variables[read.variable].levels && !read.ran?.includes(point[read.variable]))) {
      return { value: NaN, mean: NaN, low: NaN, high: NaN };
    }
    const x = reads.map(({ variable }) => variables[variable].log ? Math.log(point[variable]) : point[variable]);
    const f = back(estimate(x)), quantitative = (test) => reads.some((read, v) => !variables[read.variable].levels && test(read, v));
    f.outside = quantitative(({ variable, low, high }) => Math.max(low - point[variable], point[variable] - high) > 1e-9 * Math.max(-low, high));
    f.far = quantitative(({ center, half, trusted }, v) => Math.abs((x[v] - center) / half) > known(trusted));
    f.impossible = model.unsigned && f.value < -1e-9 * (f.high - f.low) - 1e-12;
    return f;
  };
}

// proves reports whether a predictor gives what studyrun did at the model's proofs.
function proves(model, predict) {
  return model.proofs.every(({ point, figures }) => {
    const f = predict(point.map(known)), [value, low, high] = figures;
    const slack = 1e-5 * Math.abs(value) + 1e-3 * Math.abs(known(high) - known(low) || 0) + 1e-4 * (model.kriging?.parts[0].scale ?? 1e-8);
    return [f.value, f.low, f.high].every((figure, i) => figures[i] === null ? !Number.isFinite(figure) : Math.abs(figure - figures[i]) <= slack);
  });
}

const halfAway = (x) => Math.sign(x) * Math.round(Math.abs(x));
const isNumeric = (x) => typeof x === "number" || typeof x === "boolean";

// The operators and functions that a canonical formula can have. A level is an object that is both its index and its text.
const operations = new Map(Object.entries({
  "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => a / b, "%": (a, b) => a % b,
  "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b, "&&": (a, b) => a && b, "||": (a, b) => a || b,
  "==": (a, b) => isNumeric(a) ? a === b : String(a) === String(b),
  ...Object.fromEntries("abs floor ceil sqrt exp log10 sin cos tan tanh asin acos atan atan2 pow min max".split(" ").map((name) => [name, Math[name]])),
  signum: Math.sign,
  log: (x, base = Math.E) => Math.log(x) / Math.log(base),
  round: (x, digits = 0) => halfAway(x * 10 ** Math.trunc(digits)) / 10 ** Math.trunc(digits),
  choose: (selector, ...options) => options[Number(selector)] ?? NaN,
  tonumber: Number,
  text: (...parts) => parts.map(String).join(""),
}));

// compile turns a canonical formula into a function of a Map from references to values, and lists the references.
// One that it has no operation for counts as a reference, which no scope has.
function compile(source) {
  const tokens = source.match(/"(?:[^"\\]|\\.)*"|[-!(),]|[^\s!(),"]+/g), references = new Set();
  let at = 0;
  const applied = (name, operands) => {
    if (!operations.has(name)) references.add(name);
    return (scope) => operations.get(name)(...operands.map((operand) => operand(scope)));
  };
  const parse = () => {
    const token = tokens[at++];
    if (token === "-" || token === "!") {
      const operand = parse();
      return token === "-" ? (scope) => -operand(scope) : (scope) => !operand(scope);
    }
    if (token === "(") {
      const left = parse(), operator = tokens[at++], right = parse();
      at++;
      return applied(operator, [left, right]);
    }
    if (tokens[at] === "(") {
      const operands = [];
      while (tokens[at++] !== ")") operands.push(parse());
      return applied(token, operands);
    }
    if (/^(["\d]|true$|false$)/.test(token)) {
      const constant = JSON.parse(token);
      return () => constant;
    }
    references.add(token);
    return (scope) => scope.get(token);
  };
  return { evaluate: parse(), references: [...references] };
}

// judgeOf gives a function that says of a point and the forecasts there whether a constraint "holds", is "broken" or is
// "unknown", and whether it is close: whether the verdict changes within the interval of a response.
function judgeOf({ formula, min, max }, { variables, models }) {
  const { evaluate, references } = compile(formula);
  const read = (list) => list.flatMap(({ reference }, index) => references.includes(reference) ? [{ reference, index }] : []);
  const factors = read(variables), responses = read(models);
  return (point, forecasts) => {
    const scope = new Map(responses.map(({ reference, index }) => [reference, forecasts[index].mean]));
    for (const { reference, index } of factors) {
      const { levels } = variables[index];
      scope.set(reference, levels ? { valueOf: () => point[index], toString: () => levels[point[index]] } : point[index]);
    }
    if (references.some((reference) => Number.isNaN(Number(scope.get(reference))))) return { verdict: "unknown" };
    const size = sum(factors.map(({ index }) => Math.abs(point[index])));
    const holds = (value) => {
      const slack = Number.isFinite(value) ? 1e-10 * (size + Math.abs(value)) : 0;
      return value >= (min ?? -Infinity) - slack && value <= (max ?? Infinity) + slack;
    };
    const value = evaluate(scope), held = holds(Number(value));
    const changes = ({ reference, index }) => [forecasts[index].low, forecasts[index].high].some((end) =>
      Number.isFinite(end) && holds(Number(evaluate(new Map(scope).set(reference, end)))) !== held);
    return { verdict: held ? "holds" : "broken", close: responses.some(changes), fitted: responses.length > 0, value, isEquation: min === max && typeof value === "number" };
  };
}

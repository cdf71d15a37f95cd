// The profiler's controls and charts. The page has them as they start, and this redraws them. It writes only text and paths.

const magnitude = (x) => Math.floor(Math.log10(Math.abs(x)));

// digits and within spell numbers as package view does.
function digits(x, significant) {
  if (!Number.isFinite(x)) return "";
  if (x === 0) return "0";
  if (Math.abs(x) < 1e-4 || Math.abs(x) >= 1e12) return Number(x.toPrecision(significant)).toExponential();
  return String(Number(x.toFixed(Math.max(significant - 1 - magnitude(x), 0))));
}

function within(x, uncertainty) {
  const informative = Number.isFinite(uncertainty) && x !== 0 && Math.abs(uncertainty) > 1e-10 * Math.abs(x);
  return digits(x, informative ? Math.max(magnitude(x) - magnitude(uncertainty) + 2, 3) : 6);
}

// ticks gives at most so many round values from low to high, with their texts.
function ticks(low, high, most) {
  const size = Math.max(-low, high);
  for (let exponent = magnitude((high - low) / (most + 1)); Number.isFinite(exponent); exponent++) {
    for (const step of [1, 2, 5].map((multiple) => multiple * 10 ** exponent)) {
      const first = Math.ceil(low / step - 1e-9), count = Math.floor(high / step + 1e-9) - first + 1;
      if (count > most) continue;
      const spell = (v) => {
        if (v === 0) return "0";
        if (size >= 1e9 && exponent >= 6 || size < 1e-4) return Number(v.toPrecision(12)).toExponential();
        if (size >= 1e6 && exponent >= 5) return (v / 1e6).toFixed(Math.max(6 - exponent, 0)) + "M";
        return size >= 2e5 && exponent >= 3 ? (v / 1e3).toFixed(0) + "k" : v.toFixed(Math.max(-exponent, 0));
      };
      return Array.from({ length: count }, (_, i) => [(first + i) * step, spell((first + i) * step)]);
    }
  }
  return [];
}

// moved is a point with one slider at a value. The other parts of its equation make room, as in package present.
function moved(point, sliders, slider, value) {
  const to = point.slice(), others = sliders.filter((other) => slider.weight && other.weight && other !== slider);
  const above = (other) => Math.abs(other.weight * (point[other.variable] - other.stops[0])), spare = sum(others.map(above));
  to[slider.variable] = value;
  for (const other of others) {
    const share = spare > 1e-10 * Math.abs(slider.weight * (slider.stops.at(-1) - slider.stops[0])) ? above(other) / spare : 1 / others.length;
    to[other.variable] -= share * (value - point[slider.variable]) * slider.weight / other.weight;
  }
  return to;
}

// redraw replaces all of a chart but its x axis. Curve has a place, a forecast and whether it is barred for each point.
function redraw(svg, frame, { curve, here, range: [low, high], log, apart, atBest }) {
  const warp = log ? Math.log : (x) => x;
  const across = (x) => frame.left + (warp(x) - warp(frame.x[0])) / (warp(frame.x[1]) - warp(frame.x[0])) * (frame.right - frame.left);
  const up = (y) => frame.bottom + (y - low) / (high - low) * (frame.top - frame.bottom);
  const at = (x, y) => across(x).toFixed(1) + " " + up(y).toFixed(1);
  const add = (tag, attributes) => {
    const element = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
    return element;
  };
  const path = (kind, pieces) => pieces.length > 0 && add("path", { class: kind, d: pieces.join("") });
  const through = (points) => points.map((point, i) => (i > 0 ? "L" : "M") + point);
  svg.querySelectorAll("path:not(.axis), text.end").forEach((element) => element.remove());

  const levels = ticks(low, high, Math.floor(svg.viewBox.baseVal.height / 36)), room = frame.left - 7;
  path("grid", levels.map(([y]) => `M${frame.left} ${up(y)}H${frame.right}`));
  for (const [y, text] of levels) {
    const squeezed = text.replace(".", "").length * 6.2 + 3 > room + 1 ? { textLength: room, lengthAdjust: "spacingAndGlyphs" } : {};
    add("text", { x: frame.left - 6, y: up(y) + 4, class: "end", ...squeezed }).textContent = text;
  }
  const edge = (i) => i === 0 ? frame.left : i === curve.length ? frame.right : across((curve[i - 1].place + curve[i].place) / 2);
  path("barred", curve.flatMap(({ barred }, i) => barred ? [`M${edge(i)} ${frame.top}H${edge(i + 1)}V${frame.bottom}H${edge(i)}z`] : []));
  const valued = curve.filter((p) => Number.isFinite(p.value)), bounded = valued.filter((p) => Number.isFinite(p.high - p.low));
  if (apart) {
    path("line c0 thin", bounded.map((p) => `M${at(p.place, p.low)}L${at(p.place, p.high)}`));
    path("dots large c0", valued.map((p) => `M${at(p.place, p.value)}h0`));
  } else {
    path("interval", through([...bounded.map((p) => at(p.place, p.low)), ...bounded.map((p) => at(p.place, p.high)).reverse()]));
    path("line c0", through(valued.map((p) => at(p.place, p.value))));
  }
  path("rule", [`M${across(here.place)} ${frame.top}V${frame.bottom}`]);
  if (Number.isFinite(here.value)) {
    path(atBest ? "best" : "dots large ink", ["M" + at(here.place, here.value) + (atBest ? "m0-6.5l6.5 6.5-6.5 6.5-6.5-6.5z" : "h0")]);
  }
}

// doubts says what is wrong with a point: first the constraints, then the models.
function doubts(data, verdicts, forecasts) {
  const sentences = verdicts.map(({ verdict, close, fitted, value }, i) => {
    const { name, min, max } = data.constraints[i];
    const bound = min === max ? `must be ${min}` : value < known(min) ? `min ${min}` : `max ${max}`;
    const how = Number.isFinite(value) ? ` (${digits(value, 5)}; ${bound})` : "";
    if (verdict === "unknown") return `"${name}" cannot be checked here, for lack of a model.`;
    if (verdict === "holds") return close ? `The fit meets "${name}", but its interval reaches the limit.` : "";
    return `${fitted ? "By the fit, these" : "These"} settings ${close ? "may break" : "break"} "${name}"${how}.`;
  });
  const say = (text, applies) => {
    const names = data.models.filter((_, m) => applies(forecasts[m])).map((model) => model.name);
    if (names.length > 0) sentences.push(text.replace("%s", () => names.join(", ")));
  };
  say("There is no prediction of %s here.", (f) => !Number.isFinite(f.value));
  say("The model of %s was made for other settings, so do not trust it here.", (f) => f.far);
  say("This is outside the runs, so the fit of %s may not hold.", (f) => f.outside && !f.far);
  say("The prediction of %s is below 0, though no run was.", (f) => f.impossible);
  return sentences.filter(Boolean).join(" ");
}

function startProfiler(root) {
  const data = JSON.parse(root.querySelector("script").textContent), status = root.querySelector(".status");
  const predictors = data.models.map((model) => predictorOf(model, data)), judges = (data.constraints ?? []).map((c) => judgeOf(c, data));
  if (!data.models.every((model, m) => proves(model, predictors[m]))) {
    status.textContent += " This browser does not reproduce the model, so the settings cannot be moved. Use studyrun predict.";
    return;
  }
  const { sliders } = data, start = data.start.map(known), cards = [...root.querySelectorAll(".variable")];
  const controls = cards.map((card) => card.querySelector("input, select"));
  let point = start, pending = false;

  const assess = (at) => {
    const forecasts = predictors.map((predict) => predict(at));
    return { forecasts, verdicts: judges.map((judge) => judge(at, forecasts)) };
  };
  const placesOf = ({ stops, variable }) => {
    const count = data.variables[variable].levels ? stops.length - 1 : Math.min(data.samples, stops.length - 1);
    const spaced = Array.from({ length: count + 1 }, (_, i) => stops[Math.round(i * (stops.length - 1) / count)]);
    return [...new Set([...spaced, point[variable]])].sort((a, b) => a - b);
  };

  const read = () => {
    const { forecasts, verdicts } = assess(point);
    root.querySelectorAll(".readings dd").forEach((reading, m) => {
      const { value, low, high } = forecasts[m], [middle, from, to] = [value, low, high].map((x) => within(x, (high - low) / 2));
      reading.querySelector("b").textContent = middle || "none";
      reading.querySelector("small").textContent = from && to && from !== to ? `95% interval ${from} to ${to}` : "";
      Object.assign(reading.dataset, { quantity: data.models[m].name, value, low, high });
    });
    status.textContent = doubts(data, verdicts, forecasts);
    sliders.forEach(({ stops, texts, variable }, s) => {
      const distances = stops.map((stop) => Math.abs(stop - point[variable])), nearest = distances.indexOf(Math.min(...distances));
      const text = distances[nearest] === 0 ? texts[nearest] : within(point[variable], (stops.at(-1) - stops[0]) / 20);
      controls[s].value = nearest;
      controls[s].setAttribute("aria-valuetext", text);
      cards[s].querySelector("output").textContent = text;
      Object.assign(cards[s].dataset, { reference: data.variables[variable].reference, setting: data.variables[variable].levels ? text : point[variable] });
    });
  };

  const draw = () => {
    pending = false;
    const sweeps = sliders.map((slider) => placesOf(slider).map((place) => ({ place, ...assess(moved(point, sliders, slider, place)) })));
    sliders[0].frames.forEach((_, m) => {
      const curves = sweeps.map((sweep) => sweep.map(({ place, forecasts, verdicts }) =>
        ({ place, ...forecasts[m], barred: verdicts.some((v) => v.verdict === "broken" && !v.isEquation) })));
      // The scale that the page began with grows to hold the curves, and never shrinks below that.
      const heights = curves.flat().flatMap((p) => [p.value, p.low, p.high]).filter(Number.isFinite), [low, high] = sliders[0].frames[m].y;
      const least = Math.min(...heights), most = Math.max(...heights), margin = (Math.max(most, high) - Math.min(least, low)) / 25;
      const range = [least < low ? least - margin : low, most > high ? most + margin : high];
      cards.forEach((card, s) => {
        const { variable, stops, frames } = sliders[s], { log, levels } = data.variables[variable];
        redraw(card.querySelectorAll(".chart")[m], frames[m], { curve: curves[s], here: curves[s].find((p) => p.place === point[variable]), range, log,
          apart: Boolean(levels) || stops.length <= data.apart, atBest: data.atBest && point.every((x, v) => Object.is(x, start[v])) });
      });
    });
  };

  const moveTo = (next) => {
    point = next;
    read();
    if (!pending) requestAnimationFrame(draw);
    pending = true;
  };
  controls.forEach((control, s) => control.addEventListener("input", () => moveTo(moved(point, sliders, sliders[s], sliders[s].stops[control.value]))));
  root.querySelector("button").addEventListener("click", () => moveTo(start));
  read();
  root.classList.add("live");
}

document.querySelectorAll(".profiler:has(script)").forEach(startProfiler);

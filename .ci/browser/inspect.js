// What the tests do to a page, and read off it.
var inspect = {
  profilers: () => [...document.querySelectorAll(".profiler")],
  controls: (p) => [...inspect.profilers()[p].querySelectorAll("input, select")],
  drawn: () => new Promise((done) => requestAnimationFrame(() => done(true))),

  // state is what a profiler shows.
  state(p) {
    const root = inspect.profilers()[p], all = (selector) => [...root.querySelectorAll(selector)];
    return {
      procedure: root.closest("section").querySelector("h2").textContent,
      live: root.classList.contains("live"),
      status: root.querySelector(".status").textContent,
      settings: Object.fromEntries(all(".variable").map(({ dataset }) => [dataset.reference?.replace(/^\w+\./, ""), dataset.setting])),
      readings: all(".readings dd").map((dd) => ({ ...dd.dataset, text: dd.textContent })),
      curves: all("path.c0, path.interval").map((path) => path.getAttribute("d")).join(""),
    };
  },

  // scatter moves every control to a place that depends on the turn. Turn 0 takes them all to their far ends.
  scatter(p, turn) {
    inspect.controls(p).forEach((control, s) => {
      const last = control.options ? control.options.length - 1 : Number(control.max);
      control.value = turn === 0 ? last : Math.round(last * ((turn * Math.sqrt(2 + 3 * s) + turn * s / 7) % 1));
      control.dispatchEvent(new Event("input"));
    });
    return inspect.state(p);
  },

  // misplaced is the greatest distance, in pixels, of a chart's marker from where its own y axis puts the reading.
  misplaced(p) {
    const root = inspect.profilers()[p], values = [...root.querySelectorAll(".readings dd")].map((dd) => Number(dd.dataset.value));
    return Math.max(...[...root.querySelectorAll(".variable")].flatMap((card) => [...card.querySelectorAll(".chart")].map((svg, m) => {
      const ticks = [...svg.querySelectorAll("text.end")].map((text) => [Number(text.textContent.replace("k", "e3").replace("M", "e6")), text.getAttribute("y") - 4]);
      if (ticks.length < 2) return 0;
      const [a, b] = [ticks[0], ticks.at(-1)], height = svg.querySelector(".best, .dots.ink").getAttribute("d").match(/^M\S+ ([\d.]+)/)[1];
      return Math.abs(a[1] + (values[m] - a[0]) / (b[0] - a[0]) * (b[1] - a[1]) - height);
    })));
  },

  // faults lists the texts of figures that overlap one another or leave their drawing, and a page that is too wide.
  faults() {
    const faults = [], slack = 1, page = document.documentElement;
    if (page.scrollWidth > page.clientWidth) faults.push(`the page is ${page.scrollWidth} wide`);
    for (const part of document.querySelectorAll("figure, .variable, .readings")) {
      const texts = [...part.querySelectorAll("text, p, h4, li, dt, dd, figcaption, input, select, button")]
        .map((element) => ({ element, box: element.getBoundingClientRect() })).filter(({ box }) => box.width > 0 && box.height > 0);
      texts.forEach(({ element, box }, i) => {
        const frame = (element.ownerSVGElement ?? part).getBoundingClientRect();
        if (box.left < frame.left - slack || box.right > frame.right + slack) faults.push(`"${element.textContent}" is cut off`);
        for (const { element: earlier, box: other } of texts.slice(0, i)) {
          if (Math.min(box.right, other.right) - Math.max(box.left, other.left) > slack && Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top) > slack) {
            faults.push(`"${element.textContent}" overlaps "${earlier.textContent}"`);
          }
        }
      });
    }
    return faults;
  },

  visible: (selector) => [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility()).length,
};

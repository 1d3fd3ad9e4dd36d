// Tables that sort by a click on a heading, lead from a point's name to the plot, and turn their pages if long.
(() => {
  const byWords = new Intl.Collator("en", { numeric: true }).compare;

  // A number, or degrees, minutes and seconds; null if the cell is blank.
  function amount(text) {
    const parts = text.replace(/[+\-,]/g, (mark, place) => /e/i.test(text[place - 1] || "") ? mark : "").trim().split(/ +/);
    const size = parts.reduce((sum, part, place) => sum + parseFloat(part) / 60 ** place, 0);
    return Number.isNaN(size) ? null : text.trim().startsWith("-") ? -size : size;
  }

  function sorted(rows, column, numeric, sense) {
    const keyed = rows.map(row => [numeric ? amount(row[column]) : row[column] || null, row]);
    keyed.sort(([a], [b]) => a === null || b === null ? (a === null) - (b === null) : sense * (numeric ? a - b : byWords(a, b)));
    return keyed.map(([, row]) => row);
  }

  function enliven(sheet) {
    const heads = [...sheet.querySelectorAll("th")], body = sheet.querySelector("tbody");
    const pager = sheet.querySelector(".pager"), pageRows = pager ? Number(pager.dataset.rows) : Infinity;
    const first = [...body.rows].map(row => [...row.cells].map(cell => cell.textContent));
    const groups = new Set(first.filter((_, row) => body.rows[row].className));
    const linked = (text, column) => plan && heads[column].className === "point" && plan.has(text);
    let every = pager ? null : first, rows = first, start = 0, column = -1, sense = 0;

    function fill() {
      body.replaceChildren(...rows.slice(start, start + pageRows).map(texts => {
        const row = document.createElement("tr");
        if (!sense && groups.has(texts)) row.className = "group";
        texts.forEach((text, place) => {
          const cell = row.insertCell();
          if (heads[place].className !== "n") cell.className = "t";
          cell.append(linked(text, place) ? Object.assign(document.createElement("a"), { href: "#plan", text }) : text);
        });
        return row;
      }));
    }

    function arrange(step = 0) {
      every ??= JSON.parse(sheet.querySelector("script").textContent);  // a long table is read when first needed
      if (!step || rows === first) {
        const wanted = pager?.querySelector("input").value.trim().toLowerCase();
        const named = row => row.some((text, place) => heads[place].className !== "n" && text.toLowerCase() === wanted);
        rows = wanted ? every.filter(named) : every;
        if (sense) rows = sorted(rows, column, heads[column].className === "n", sense);
        start = 0;
      }
      if (pager) {
        if (start + step * pageRows < rows.length) start = Math.max(0, start + step * pageRows);
        const [from, to, count] = [start + 1, Math.min(start + pageRows, rows.length), rows.length].map(n => n.toLocaleString("en"));
        pager.querySelector("span").textContent = rows.length ? `Rows ${from} to ${to} of ${count}` : "No such rows";
      }
      fill();
    }

    heads.forEach((head, place) => {
      head.tabIndex = 0;
      head.addEventListener("keydown", event => event.key === "Enter" && head.click());
      head.addEventListener("click", () => {  // up, down, and back to the book's order
        sense = place !== column || !sense ? 1 : sense === 1 ? -1 : 0;
        column = place;
        heads.forEach(other => other.removeAttribute("aria-sort"));
        if (sense) head.setAttribute("aria-sort", sense > 0 ? "ascending" : "descending");
        arrange();
      });
    });
    body.addEventListener("click", ({ target }) => {
      if (target.matches("a")) plan.showNamed([...target.closest("tr").querySelectorAll("a")].map(link => link.text));
    });
    pager?.querySelectorAll("button").forEach(button => button.addEventListener("click", () => arrange(+button.dataset.step)));
    pager?.querySelector("input").addEventListener("input", () => arrange());
    if (plan && heads.some(head => head.className === "point")) fill();
  }

  document.querySelectorAll(".sheet").forEach(enliven);
})();

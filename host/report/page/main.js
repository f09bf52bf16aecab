// Reads the embedded data (report.cpp and view.cpp) and builds the page.
/* global html, replaceContent, searchPage, landscapePage, pathPage, branchPage,
   settingsCard, costCard, parameterLine */

function pageHeader(report) {
  const { problem, kind, status, message } = report;
  const tones = {
    converged: "good", wrong_index: "doubtful", degenerate: "doubtful", unverified: "doubtful",
  };
  // A landscape that was stopped early still holds verified points.
  const partial = kind !== "search" && ["max_iter", "interrupted"].includes(status);
  return html("header", {},
    html("h1", {}, problem, html("small", {}, `phisd ${kind}`)), parameterLine(report),
    html("p", { id: "outcome" },
      html("strong", { class: tones[status] || (partial ? "doubtful" : "bad") }, status), message));
}

function showReport(report) {
  const pages = { search: searchPage, path: pathPage, follow: branchPage };
  const page = pages[report.kind] || landscapePage;
  document.title = `${report.problem}: phisd ${report.kind}`;
  replaceContent(document.querySelector("main"), pageHeader(report),
    page(report),
    html("div", { class: "row" }, settingsCard(report), costCard(report)));
}

showReport(JSON.parse(document.getElementById("data").textContent));

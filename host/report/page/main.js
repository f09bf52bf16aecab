/* global html */
const report = JSON.parse(document.getElementById("data").textContent);
document.querySelector("main").append(html("h1", {}, report.problem), html("p", {}, report.message),
  html("pre", {}, JSON.stringify(report.record, null, 2)));

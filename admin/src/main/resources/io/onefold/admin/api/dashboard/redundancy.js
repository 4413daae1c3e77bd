// The cluster's replicas and erasure code, and the form that changes them.

import * as api from "./api.js";
import { field, input, setEnabled } from "./controls.js";
import { ask } from "./dialogs.js";
import { byId, definitions, element, setChildren, setText } from "./dom.js";
import { count } from "./format.js";

let shown;

export function showRedundancy(redundancy) {
  shown = redundancy;
  const { replicas, minZones, code, sealAfter, survives } = redundancy;
  const facts = [
    ["New data", `${count(replicas, "replica")}, in at least ${count(minZones, "zone")}`],
    ["Erasure code", code === "off" ? "off" : `${code}, for data older than ${sealAfter}`],
  ];
  setChildren(byId("redundancy-facts"), ...definitions(facts));
  setText(byId("survives"), survives);
  setEnabled(byId("change-redundancy"), true);
}

/** Attaches the click handler, which calls `refresh` after a change. */
export function connectRedundancy(refresh) {
  byId("change-redundancy").addEventListener("click", async () => shown && (await askForChange(shown)) && refresh());
}

function askForChange(old) {
  const number = (name) => input(name, { type: "number", min: 1, max: 9, required: true, value: old[name] });
  const text = (name) => input(name, { required: true, value: old[name] });
  const warning = element("p", "outcome warn");
  const fields = element(
    "div",
    "columns",
    field("Replicas", number("replicas"), "Copies of new data."),
    field("Zones that a write needs", number("minZones"), "At most the replicas."),
    field("Erasure code", text("code"), "Such as 4+2, or off."),
    field("Seal data after", text("sealAfter"), "Such as 30m or 1h."),
  );
  fields.addEventListener("input", ({ target: { form } }) => {
    const fewer = form.elements.replicas.valueAsNumber < old.replicas;
    setText(warning, fewer ? "With fewer replicas, data survives fewer lost disks." : "");
  });
  return ask({
    title: "Change the redundancy",
    body: [fields, element("p", "quiet", "The data that exists follows in the background."), warning],
    action: "Change",
    submit: (controls) => {
      // An unchanged minZones is left out, so that it goes on following the replicas if it was never set.
      const values = ["replicas", "minZones", "code", "sealAfter"].map((name) => [name, valueOf(controls[name])]);
      return api.put("api/v1/redundancy", Object.fromEntries(values.filter(([name, value]) => value !== old[name])));
    },
  });
}

function valueOf(control) {
  return control.type === "number" ? control.valueAsNumber : control.value.trim();
}

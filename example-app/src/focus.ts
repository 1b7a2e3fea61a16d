// A card is mounted anew whenever it changes columns, and the keyboard's focus would be lost with it.
let candidates: string[] = [];

/** Until the user points or types elsewhere, lost focus goes to the first of these elements that exists. */
export function keepFocusOn(...ids: string[]): void {
  candidates = ids;
}

function restoreFocus(): void {
  if (document.activeElement !== document.body) return;
  candidates
    .map((id) => document.getElementById(id))
    .find(Boolean)
    ?.focus({ preventScroll: true });
}

new MutationObserver(restoreFocus).observe(document.body, { childList: true, subtree: true });
document.addEventListener("pointerdown", () => keepFocusOn());
document.addEventListener("input", ({ target }) => keepFocusOn((target as Element).id));

/** For the dialogs, the notice and the error page. It is in a layer, so any rule of the app's own wins. */
export const STYLES = `@layer segno {
  :where(body) { font-family: system-ui, sans-serif; line-height: 1.5; }
  .segno-dialog, .segno-ended, .segno-problem { max-width: 34rem; margin: 2rem auto; }
  .segno-dialog { display: grid; gap: 1rem; }
  .segno-text { font-size: 1.15rem; overflow-wrap: anywhere; }
  .segno-dialog :is(input, button) { box-sizing: border-box; font: inherit; padding: 0.5rem 1rem; }
  .segno-dialog input, .segno-options button { width: 100%; text-align: start; }
  .segno-options { display: grid; gap: 0.5rem; }
  .segno-buttons { display: flex; flex-wrap: wrap; gap: 0.5rem; }
  .segno-problem pre { overflow: auto; }
  #segno-root:focus, #segno-root [tabindex="-1"]:focus { outline: none; }
  #segno-notice:not(:empty) {
    position: fixed; inset: auto 1rem 1rem; z-index: 1000; width: fit-content; max-width: min(48rem, 100% - 4rem);
    max-height: 60vh; overflow: auto; margin: auto; padding: 0.75rem 1rem; border-radius: 0.5rem;
    background: #1f2430; color: #fff; white-space: pre-wrap;
  }
}
`;

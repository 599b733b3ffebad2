"""The little styling that Streamlit's theme settings cannot give."""

STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 3.6rem 1.6rem 3rem; max-width: 1500px; }
[data-testid="stMain"] [data-testid="stVerticalBlock"] { gap: 0.65rem; }
/* A new answer must not scroll the question out of sight. */
[data-testid="stMain"] { overflow-anchor: none; }
[data-testid="stSidebarHeader"] { height: 2.4rem; margin-bottom: 0; }
[data-testid="stSidebar"] [data-testid="stVerticalBlock"] { gap: 0.7rem; }
[data-testid="stMetricValue"] { font-size: 1.4rem; font-weight: 600; }
[data-testid="stMetricLabel"] { color: #555b63; }
[data-testid="stLayoutWrapper"]:has(> [data-testid="stVerticalBlock"]:empty) { display: none; }
[data-testid="stLayoutWrapper"]:has(> .st-key-page-language) { display: none; }
[class*="st-key-question"] input { font-size: 1.15rem; font-weight: 600; }
/* A focused field would grow a line, and its shrinking would move the next control from under the click. */
[data-testid="stMultiSelect"] input[value=""] { flex: 1 1 0; min-width: 0 !important; width: 0; }
[data-testid="stRadioGroup"] { gap: 0.45rem; }
[data-testid="stToolbar"] { padding-right: 11rem; }
[data-testid="stLayoutWrapper"]:has(> .st-key-language-switch) { position: fixed; top: 0.8rem; right: 1.6rem;
  z-index: 999990; }
[data-testid="stHorizontalBlock"]:has([data-testid="stMetric"]) { gap: 0.4rem 1.5rem; }
[data-testid="stElementContainer"]:has(.pam-box) { min-width: min(16rem, 100%); }
.pam-answer { font-size: 1.2rem; line-height: 1.35; margin: 0; }
.pam-box { padding: 0.45rem 0.8rem; border-radius: 0.4rem; border-left: 4px solid; overflow-wrap: anywhere; }
.pam-box ul, .pam-plain ul { margin: 0.2rem 0 0; padding-left: 1.3rem; max-height: 30rem; overflow-y: auto; }
.pam-error { background: #fdeceb; border-color: #b3261e; }
.pam-warning { background: #fff5e3; border-color: #d97400; }
.pam-success { background: #e9f6ee; border-color: #14713d; }
.pam-info { background: #edf3fa; border-color: #3d6a9c; }
.pam-small { font-size: 0.87rem; color: #555b63; }
.pam-phone-only { display: none; }
@media (max-width: 640px) {
  [data-testid="stMainBlockContainer"] { padding-left: 0.8rem; padding-right: 0.8rem; }
  .pam-phone-only { display: block; font-size: 0.87rem; color: #555b63; }
  .pam-answer { font-size: 1.08rem; }
  [class*="st-key-question"] input { font-size: 1rem; }
}
</style>"""

# Streamlit's uploader has no setting for its two English phrases.
PORTUGUESE_STYLE = """<style>
[data-testid="stFileUploaderDropzone"] > span button p { font-size: 0; }
[data-testid="stFileUploaderDropzone"] > span button p::after { content: "Escolher arquivo"; font-size: 0.875rem; }
[data-testid="stFileUploaderDropzoneInstructions"] span { font-size: 0; }
[data-testid="stFileUploaderDropzoneInstructions"] span::after { content: "ou arraste-o para cá"; font-size: 0.875rem; }
</style>"""

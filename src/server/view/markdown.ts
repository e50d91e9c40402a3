import { Marked } from 'marked';
import { Html, html } from './html.js';

/** As GitHub makes them, so that the links between the pages work in both places. */
function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
}

/** Renders a page of the docs. A link stays one if `resolve` gives it an address. */
export function renderMarkdown(source: string, resolve: (href: string) => string | undefined): Html {
  const marked = new Marked({
    renderer: {
      heading({ depth, text, tokens }) {
        return html`<h${depth} id="${anchorOf(text)}">${new Html(this.parser.parseInline(tokens))}</h${depth}>`.markup;
      },
      link({ href, tokens }) {
        const [address, words] = [resolve(href), new Html(this.parser.parseInline(tokens))];
        return (address === undefined ? words : html`<a href="${address}">${words}</a>`).markup;
      },
      // The pages' policy lets them load no picture.
      image: () => '',
      html: ({ text }) => html`${text}`.markup,
    },
  });
  return new Html(marked.parse(source, { async: false }));
}

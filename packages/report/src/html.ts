/** Markup that is safe to put in a page as it is. */
export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

export type Content = Html | string | number | false | undefined | readonly Content[];

const escape = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === 'object') return content.map(render).join('');
  return content === undefined || content === false ? '' : escape(String(content));
}

/** A template in which every value is text unless it is itself `Html`, so names and values can never become markup. */
export const markup = (parts: TemplateStringsArray, ...values: Content[]): Html =>
  new Html(parts.reduce((page, part, at) => page + render(values[at - 1]) + part));

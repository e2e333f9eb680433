// On Node 20, `{ ...row, total }` clones the row in a way that gives each result a shape of its own. That takes
// microseconds, and slows all the code that meets the results. A row with a private field, which no job can see, is
// copied in the ordinary way instead.

class Itself {
  constructor(row: object) {
    // biome-ignore lint/correctness/noConstructorReturn: it is how a subclass puts its field on another object.
    return row;
  }
}

class Marked extends Itself {
  // @ts-expect-error: nothing reads the field.
  // biome-ignore lint/correctness/noUnusedPrivateClassMembers: only its presence counts.
  readonly #mark = true;
}

const clonesBadly = Number.parseInt(process.versions.v8, 10) < 12;

export const spreadable = (row: object): object => (clonesBadly ? new Marked(row) : row);

// The grammar of queries.

import { type Expression, sortOrder } from '../expressions/expression.js';
import { cube, product, rollup } from '../plan/grouping-sets.js';
import type { CommonTable, Grouping, Query, Select } from '../plan/query.js';
import { fieldsOf } from './expressions.js';
import { RelationParser } from './relations.js';

type Sets = (readonly Expression[])[];

export class QueryParser extends RelationParser {
  query(): Query {
    return this.under(this.commonTables(), this.queryBody());
  }

  protected under(tables: readonly CommonTable[], input: Query): Query {
    return tables.length === 0 ? input : { kind: 'with', tables, input };
  }

  protected commonTables(): CommonTable[] {
    const { tokens } = this;
    if (!tokens.has('WITH')) return [];
    const recursive = !tokens.sees('AS', 1) && tokens.has('RECURSIVE');
    return tokens.list(() => {
      const name = tokens.name();
      const columns = tokens.sees('(') && !tokens.sees('SELECT', 1) ? tokens.nameList() : undefined;
      tokens.accept('AS');
      return { name, columns, recursive, query: tokens.bracketed(() => this.query()) };
    });
  }

  protected queryBody(): Query {
    const { tokens } = this;
    return this.withWindows((windowClause) => {
      const input = this.sorted(this.unions(windowClause));
      windowClause();
      const count = tokens.has('LIMIT') && !tokens.has('ALL') ? this.expression() : undefined;
      const offset = tokens.has('OFFSET') ? this.expression() : undefined;
      tokens.refuseAny('|>');
      return count || offset ? { kind: 'limit', input, count, offset } : input;
    });
  }

  private sorted(input: Query): Query {
    const { tokens } = this;
    if (tokens.has('ORDER BY ALL')) {
      const { descending, nullsFirst } = this.directed(undefined);
      return { kind: 'sort', input, order: { all: { descending, nullsFirst } } };
    }
    if (tokens.has('ORDER BY')) return { kind: 'sort', input, order: this.sortOrders() };
    const word = tokens.accept('CLUSTER BY', 'DISTRIBUTE BY');
    const distributeBy = word && this.expressions();
    if (word === 'CLUSTER BY')
      return { kind: 'sort', input, distributeBy, order: (distributeBy ?? []).map((key) => sortOrder(key)) };
    const order = tokens.has('SORT BY') ? this.sortOrders() : [];
    return word || order.length > 0 ? { kind: 'sort', input, order, distributeBy } : input;
  }

  /** INTERSECT binds more tightly than UNION and EXCEPT. */
  private unions(windowClause: () => void): Query {
    const { tokens } = this;
    const chain = (words: string[], operand: () => Query): Query => {
      let left = operand();
      for (let word = tokens.accept(...words); word; word = tokens.accept(...words)) {
        const operator = word === 'UNION' ? 'union' : word === 'INTERSECT' ? 'intersect' : 'except';
        const all = tokens.accept('ALL', 'DISTINCT') === 'ALL';
        left = { kind: 'setOperation', operator, all, left, right: operand() };
      }
      return left;
    };
    return chain(['UNION', 'EXCEPT', 'MINUS'], () => chain(['INTERSECT'], () => this.primaryQuery(windowClause)));
  }

  private primaryQuery(windowClause: () => void): Query {
    const { tokens } = this;
    if (tokens.sees('(')) return tokens.bracketed(() => this.query());
    if (tokens.has('VALUES')) return this.values();
    if (tokens.has('TABLE')) return { kind: 'table', name: tokens.names() };
    const leading = tokens.has('FROM') ? this.from() : undefined;
    if (leading !== undefined && !tokens.sees('SELECT'))
      return { kind: 'select', items: [{ kind: 'star' }], from: leading };
    const select = this.select(leading);
    windowClause();
    return tokens.has('QUALIFY') ? { kind: 'qualify', input: select, condition: this.expression() } : select;
  }

  private select(leading: Query | undefined): Select {
    const { tokens } = this;
    tokens.expect('SELECT');
    const hints: string[] = [];
    while (tokens.peek().kind === 'hint') hints.push(tokens.next().text);
    const distinct = tokens.accept('DISTINCT', 'ALL') === 'DISTINCT';
    const items = tokens.list(() => this.named());
    const withoutTable = (): Query | undefined =>
      tokens.sees('LATERAL VIEW') ? this.lateralViews({ kind: 'select', items: [] }) : undefined;
    const from = leading ?? (tokens.has('FROM') ? this.from() : withoutTable());
    const where = tokens.has('WHERE') ? this.expression() : undefined;
    const groupBy = tokens.has('GROUP BY') ? this.grouping() : undefined;
    const having = tokens.has('HAVING') ? this.expression() : undefined;
    return { kind: 'select', items, distinct, from, where, groupBy, having, hints };
  }

  private grouping(): Grouping {
    const { tokens } = this;
    if (tokens.has('ALL')) return { kind: 'all' };
    let isPlain = true;
    const factors = tokens.list(() => {
      const sets = this.groupingSets();
      isPlain &&= sets === undefined;
      return sets ?? [tokens.has('( )') ? [] : fieldsOf(this.expression())];
    });
    if (!isPlain) return { kind: 'sets', sets: product(factors) };
    const suffix = tokens.accept('WITH ROLLUP', 'WITH CUBE');
    if (suffix === undefined && tokens.sees('GROUPING SETS'))
      return { kind: 'sets', sets: this.groupingSets() as Sets };
    return { kind: suffix === undefined ? 'keys' : suffix === 'WITH CUBE' ? 'cube' : 'rollup', keys: factors.flat(2) };
  }

  private groupingSets(): Sets | undefined {
    const { tokens } = this;
    const word = tokens.accept('ROLLUP (', 'CUBE (', 'GROUPING SETS (');
    if (word === undefined) return undefined;
    const sets = tokens
      .list(() => this.groupingSets() ?? [tokens.has('( )') ? [] : fieldsOf(this.expression())])
      .flat();
    tokens.expect(')');
    return word === 'ROLLUP (' ? rollup(sets) : word === 'CUBE (' ? cube(sets) : sets;
  }
}

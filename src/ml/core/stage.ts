// spark.ml's protocol: an estimator fits a model to rows, and a model or any other transformer adds columns to rows.

import { UsageError } from '../../base/errors.js';
import { currentSite, inScope } from '../../rdd/call-scope.js';
import { show } from '../../rdd/checks.js';
import type { SaveOptions } from '../../rdd/save.js';
import * as contexts from '../../rdd/spark-context.js';
import type { DataFrame } from '../../sql/data-frame.js';
import type { Later } from '../../sql/later.js';
import type { TableLike } from '../../table/table-of.js';
import * as frames from './frames.js';
import * as folders from './model-folder.js';
import { checkName, checkValues, type Rules, withDefaults } from './params.js';

/** A parameter of one stage and its copies, such as `lr.regParam`. */
export interface Param<Value = unknown> {
  readonly name: string;
  readonly parent: { readonly name: string };
  /** Only for the type checker. */
  readonly value?: Value;
}

export type ParamMap = ReadonlyMap<Param, unknown>;

/** A DataFrame, or a table of `tspark/table`. */
export type Data = DataFrame<unknown> | TableLike;

type Setters<Params> = {
  [Name in keyof Params & string as `set${Capitalize<Name>}`]-?: <Self>(this: Self, value: Params[Name]) => Self;
};
type Getters<Params> = { [Name in keyof Params & string as `get${Capitalize<Name>}`]-?: () => Params[Name] };
type Handles<Params> = { readonly [Name in keyof Params]-?: Param<Params[Name]> };

/** `setMaxIter(5)`, `getMaxIter()` and `maxIter`, for each parameter. */
export type Accessors<Params> = Setters<Params> & Getters<Params> & Handles<Params>;

export interface Definition<Params> {
  /** The class's name, for messages. */
  readonly name: string;
  readonly rules: Rules<Params>;
}

const withAccessors = new WeakSet<object>();

export abstract class Stage<Params extends object = object> {
  /** @internal Copies share it, so a `Param` of one is a `Param` of all. */
  readonly identity: { readonly name: string; readonly params: Map<string, Param> };
  /** @internal The values that were set, without the defaults. */
  given = {} as Params;

  constructor(
    private readonly definition: Definition<Params>,
    params: Params,
  ) {
    this.identity = { name: definition.name, params: new Map() };
    if (!withAccessors.has(new.target)) addAccessors(new.target.prototype, Object.keys(definition.rules));
    withAccessors.add(new.target);
    if (typeof params !== 'object' || params === null || Array.isArray(params)) {
      throw new UsageError(`${definition.name} takes an object of parameters, not ${show(params)}`);
    }
    this.setParams(params);
  }

  /** Every parameter, with its default if it was not set. */
  get params(): Required<Params> {
    return withDefaults(this.definition.rules, this.given);
  }

  setParams(params: Partial<Params>): this {
    const { name, rules } = this.definition;
    for (const key of Object.keys(params)) checkName(name, Object.keys(rules), key);
    checkValues(name, rules, params);
    const entries = Object.entries({ ...this.given, ...params });
    this.given = Object.fromEntries(entries.filter(([, value]) => value !== undefined && value !== null)) as Params;
    return this;
  }

  getParam<Name extends keyof Params & string>(name: Name): Param<Params[Name]> {
    const { identity } = this;
    checkName(identity.name, Object.keys(this.definition.rules), name);
    if (!identity.params.has(name)) identity.params.set(name, { name, parent: identity });
    return identity.params.get(name) as Param<Params[Name]>;
  }

  /** The same stage with some parameters changed. */
  copy(extra: ParamMap | Partial<Params> = {}): this {
    if (!(extra instanceof Map)) return this.copyWith(new Map()).setParams(extra as Partial<Params>);
    for (const param of extra.keys()) {
      if (this.owns(param)) continue;
      throw new UsageError(
        `${param.name} is a parameter of a ${param.parent.name} that is not part of this ${this.identity.name}`,
      );
    }
    return this.copyWith(extra);
  }

  /** @internal */
  owns(param: Param): boolean {
    return param.parent === this.identity;
  }

  /** @internal Passes over the parameters of other stages. */
  copyWith(extra: ParamMap): this {
    const own = [...extra].filter(([{ parent }]) => parent === this.identity).map(([{ name }, value]) => [name, value]);
    const copy: this = Object.assign(Object.create(Object.getPrototypeOf(this)), this);
    return copy.setParams(Object.fromEntries(own));
  }

  /** @internal A parameter that has no default. */
  required<Name extends keyof Params & string>(name: Name): NonNullable<Params[Name]> {
    const value = this.params[name];
    if (value === undefined || value === null) throw new UsageError(`${this.identity.name} needs ${name}`);
    return value;
  }
}

function addAccessors(prototype: object, names: readonly string[]): void {
  type Any = Stage<Record<string, unknown>>;
  const define = (name: string, descriptor: PropertyDescriptor): void => {
    if (!(name in prototype)) Object.defineProperty(prototype, name, { configurable: true, ...descriptor });
  };
  for (const name of names) {
    const capitalised = name[0].toUpperCase() + name.slice(1);
    define(name, {
      get(this: Any) {
        return this.getParam(name);
      },
    });
    define(`get${capitalised}`, {
      value(this: Any) {
        return this.params[name];
      },
    });
    define(`set${capitalised}`, {
      value(this: Any, value: unknown) {
        return this.setParams({ [name]: value });
      },
    });
  }
}

export abstract class Transformer<Params extends object = object> extends Stage<Params> {
  /** The rows with more columns, which are computed when an action asks for them. Of a table, await the result. */
  transform(data: DataFrame<unknown>): DataFrame;
  transform(data: TableLike): Later<DataFrame>;
  transform(data: Data): DataFrame | Later<DataFrame> {
    return frames.withFrame(this.identity.name, data, (frame) => this.transformFrame(frame));
  }

  /** Writes a folder, atomically, that `loadModel` opens. */
  save(path: string, { overwrite }: SaveOptions = {}): Promise<void> {
    return this.store(path, { overwrite, params: this.given });
  }

  /** Spark's way to save: `write().overwrite().save(path)`. */
  write(): { save(path: string): Promise<void>; overwrite(): { save(path: string): Promise<void> } } {
    return {
      save: (path) => this.save(path),
      overwrite: () => ({ save: (path) => this.save(path, { overwrite: true }) }),
    };
  }

  /** @internal Frees what the executors keep for a model that will not be used again. */
  release(): void {}

  /** @internal */
  abstract transformFrame(frame: DataFrame): DataFrame;

  /** @internal */
  abstract store(path: string, options: folders.StageSaveOptions): Promise<void>;
}

export abstract class Estimator<Params extends object = object, Model = Transformer> extends Stage<Params> {
  /** `extra` changes parameters for this call alone. */
  async fit(data: Data, extra?: ParamMap | Partial<Params>): Promise<Model> {
    const estimator = this.copy(extra);
    return inScope({ site: currentSite(), step: 'fit' }, async () =>
      estimator.fitFrame(await frames.frameOf(this.identity.name, data)),
    );
  }

  /** @internal */
  abstract fitFrame(frame: DataFrame): Promise<Model>;
}

export abstract class Evaluator<Params extends object = object> extends Stage<Params> {
  async evaluate(data: Data, extra?: ParamMap | Partial<Params>): Promise<number> {
    const evaluator = this.copy(extra);
    return inScope({ site: currentSite(), step: 'evaluate' }, async () =>
      evaluator.evaluateFrame(await frames.frameOf(this.identity.name, data)),
    );
  }

  isLargerBetter(): boolean {
    return true;
  }

  /** @internal */
  abstract evaluateFrame(frame: DataFrame): Promise<number>;
}

// A class cannot declare members for the keys of a type, so each stage extends its base under one of these types.

export const BaseTransformer = Transformer as abstract new <Params extends object>(
  definition: Definition<Params>,
  params: Params,
) => Transformer<Params> & Accessors<Params>;

export const BaseEstimator = Estimator as abstract new <Params extends object, Model>(
  definition: Definition<Params>,
  params: Params,
) => Estimator<Params, Model> & Accessors<Params>;

export const BaseEvaluator = Evaluator as abstract new <Params extends object>(
  definition: Definition<Params>,
  params: Params,
) => Evaluator<Params> & Accessors<Params>;

/** For a stage that is nothing but small JSON values. */
export function storeSmall(
  kind: folders.ModelKind,
  parameters: unknown,
  path: string,
  options: folders.StageSaveOptions,
): Promise<void> {
  return folders.saveModel(contexts.SparkContext.getOrCreate(), path, { ...kind, parameters, datasets: {} }, options);
}

/** Those of an estimator's parameters that its model has too. */
export function paramsFor<Params>({ rules }: Definition<Params>, given: object): Params {
  return Object.fromEntries(Object.entries(given).filter(([name]) => Object.hasOwn(rules, name))) as Params;
}

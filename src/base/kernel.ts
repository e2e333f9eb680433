import { readFileSync } from 'node:fs';
import { CHECKED_BOUNDS, hasCheckedBounds, isAddressSpaceLimited, reservingLittle } from '../boot/address-space.js';
import { TsparkError } from './errors.js';

const PAGE_BYTES = 65536;

// The type checker's libraries declare WebAssembly only together with the DOM.
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports?: object) => { exports: unknown };
};

export interface KernelMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

export type Kernel<Exports = unknown> = Exports & { readonly memory: KernelMemory; firstFreeAddress(): number };

const compiled = new Map<string, object>();

/** A new instance, with a memory of its own, of the kernel that the build made from `name.as.ts` as `name.wasm`. */
export function instantiateKernel<Exports>(wasmPath: string, imports?: object): Kernel<Exports> {
  let module = compiled.get(wasmPath);
  if (module === undefined) {
    module = new WebAssembly.Module(readFileSync(wasmPath));
    compiled.set(wasmPath, module);
  }
  try {
    return reservingLittle(() => new WebAssembly.Instance(module, imports)).exports as Kernel<Exports>;
  } catch (cause) {
    if (!(cause instanceof RangeError) || hasCheckedBounds || !isAddressSpaceLimited()) throw cause;
    throw new TsparkError("The limit on this process's address space leaves no room for a WebAssembly memory", {
      remedy: `Start Node with ${CHECKED_BOUNDS}, or raise "ulimit -v".`,
      cause,
    });
  }
}

/** Grows the memory to at least `bytes`. Growing detaches every view of it, so take views afterwards. */
export function reserveMemory(memory: KernelMemory, bytes: number): void {
  const missing = bytes - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
}

/** Kernels read and write whole vectors, which may run this far past the end of an array. */
const OVERRUN = 64;
const ALIGNMENT = 64;

/** Lays out arrays in a kernel's memory, which it grows to hold them. Its methods give their addresses. */
export class Arena<Exports = unknown> {
  constructor(
    readonly kernel: Kernel<Exports>,
    public nextAddress = kernel.firstFreeAddress(),
  ) {}

  /** Each allocation may detach it. */
  get buffer(): ArrayBuffer {
    return this.kernel.memory.buffer;
  }

  /** The bytes are not cleared. */
  allocate(bytes: number): number {
    const address = this.nextAddress;
    this.nextAddress = ALIGNMENT * Math.ceil((address + bytes + OVERRUN) / ALIGNMENT);
    this.reserve(this.nextAddress);
    return address;
  }

  put(array: ArrayBufferView): number {
    const address = this.allocate(array.byteLength);
    this.write(address, array);
    return address;
  }

  write(address: number, { buffer, byteOffset, byteLength }: ArrayBufferView): void {
    new Uint8Array(this.buffer).set(new Uint8Array(buffer, byteOffset, byteLength), address);
  }

  /** A copy. */
  read(address: number, bytes: number): ArrayBuffer {
    return copyOut(this.kernel.memory, address, bytes);
  }

  protected reserve(bytes: number): void {
    reserveMemory(this.kernel.memory, bytes);
  }
}

/** A copy of part of the memory. Unlike `slice`, it does not fill the copy with zeros first. */
export function copyOut(memory: KernelMemory, address: number, bytes: number): ArrayBuffer {
  const copy = Buffer.allocUnsafeSlow(bytes);
  copy.set(new Uint8Array(memory.buffer, address, bytes));
  return copy.buffer;
}

// A WebAssembly memory reserves gigabytes of address space however small it is, and is freed only by the garbage
// collector. So small factors take turns in a few memories, and wait in ordinary arrays when they lose their place.
import { availableHelpers } from "./helpers.js";
import { type Binary, createInstance, growTo, type Instance } from "./kernels/instance.js";
import { install, LAYOUT_ADDRESS, type Layout } from "./layout.js";

const POOLED_BYTES = 8 * 2 ** 20;
const POOL_SIZE = 8;

/** The workspaces that hold a pooled memory, least recently used first. */
const residents = new Set<Workspace>();
const vacant: Instance[] = [];
const sharedMemories = new FinalizationRegistry(() => availableHelpers()?.forget());

/** The memory of one factor. */
export class Workspace {
  private instance: Instance | undefined;
  private savedFactor: Uint8Array | undefined;
  private readonly pooled: boolean;
  private readonly plan: Int32Array;
  private readonly fused: Binary | undefined;
  readonly layout: Layout;

  constructor(layout: Layout, plan: Int32Array, fused?: Binary) {
    this.fused = fused;
    this.layout = layout;
    this.plan = plan;
    this.pooled = !fused && layout.threads === 1 && layout.bytes <= POOLED_BYTES;
  }

  /** The kernels with this factor in their memory, valid until another workspace is entered. */
  enter(): Instance {
    this.instance ??= this.moveIn();
    if (this.pooled) {
      residents.delete(this);
      residents.add(this);
    }
    return this.instance;
  }

  /** Runs a kernel that helper threads can join. */
  withHelpers<T>(kernel: () => T): T {
    if (this.layout.threads === 1) return kernel();
    const { kernels, module, memory } = this.enter();
    kernels.open();
    try {
      availableHelpers()?.invite({ module, memory, layout: LAYOUT_ADDRESS }, this.layout.threads - 1);
      return kernel();
    } finally {
      kernels.close();
    }
  }

  /** Drops the factor and gives up the memory. */
  release(): void {
    if (this.instance && residents.delete(this)) vacant.push(this.instance);
    if (sharedMemories.unregister(this)) availableHelpers()?.forget();
    this.instance = undefined;
    this.savedFactor = undefined;
  }

  private moveIn(): Instance {
    const { layout } = this;
    const shared = layout.threads > 1;
    if (this.pooled && residents.size === POOL_SIZE) residents.values().next().value?.moveOut();
    const mostBytes = this.pooled ? POOLED_BYTES : layout.bytes;
    const instance = (this.pooled && vacant.pop()) || createInstance(layout.bytes, mostBytes, shared, this.fused);
    growTo(instance, layout.bytes);
    install(instance.memory.buffer, layout, this.plan);
    if (this.savedFactor) new Uint8Array(instance.memory.buffer).set(this.savedFactor, layout.factor);
    this.savedFactor = undefined;
    instance.kernels.attach(LAYOUT_ADDRESS, 0);
    if (shared) sharedMemories.register(this, undefined, this);
    return instance;
  }

  private moveOut(): void {
    const saved = new Uint8Array(this.enter().memory.buffer).slice(this.layout.factor, this.layout.values);
    this.release();
    this.savedFactor = saved;
  }
}

// The data that Python sends, and the values that the scripts hand each other.

/** Little-endian 32-bit numbers: a DataView from the kernel, and base64 in a report. */
type Bytes = DataView | string;
type Numbers = number[] | Int32Array;

/** What anywidget gives a view, or the report's stand-in for it. */
interface Model<Traits = Record<string, any>> {
  get<Name extends keyof Traits>(name: Name): Traits[Name];
  on(event: string, listener: (message: any, buffers: DataView<ArrayBuffer>[]) => void): void;
  send(message: any, callbacks?: undefined, buffers?: ArrayBuffer[]): void;
}
interface WidgetModel<Traits> extends Model<Traits & { own_id: string }> {
  set<Name extends keyof Traits>(name: Name, value: Traits[Name]): void;
  save_changes(): void;
  widget_manager?: any;
}
type Render<Traits = {}> = (context: { model: WidgetModel<Traits>; el: HTMLElement }) => void | (() => unknown);

/** Tells whoever owns the data what the user did. */
type Send = (action: string, value?: unknown) => void;
/** As `State.select` takes it. */
type How = "select" | "add" | "toggle";

// From _map/listing.py
interface Row {
  number: number;
  size: string;
  measure: string;
  cliques: string;
  common: string;
  caption: string;
  strength: number;
  hint: string;
}
interface TreeNode {
  number: number;
  parent: number;
  size: number;
  title: string;
  about: string;
}
interface Arrangement {
  sorts: [key: string | null, title: string][];
  sort: string | null;
  least: number | null;
  most: number | null;
}
interface Listing {
  arrangement?: Arrangement;
  kinds?: [name: string, title: string, hint: string, pressed: boolean][];
  about?: string;
  status?: string;
  stale?: boolean;
  rows?: Row[];
  counted?: string;
  more?: boolean;
  tree?: TreeNode[];
}

// From _map/cards.py
interface VertexSet {
  caption?: string;
  names: string[];
  positions: number[];
  total: number;
  all?: number[];
}
interface Block {
  heading?: string;
  text?: string[];
  facts?: string[][];
  traits?: string[][];
  links?: { number: number; text: string; detail: string }[];
  sets?: VertexSet[];
  buttons?: [text: string, action: string, value: unknown][];
}
interface Card {
  title?: string;
  subtitle?: string;
  number?: number;
  badge?: string;
  closes?: boolean;
  blocks?: Block[];
}

// From _map/scenes.py and _map/looks.py
interface Region {
  number: number;
  x: number;
  y: number;
  radius: number;
}
type SceneArrays = "positions" | "home" | "edges" | "links" | "shared";
interface SceneWords {
  kind: "whole" | "overview" | "part";
  note: string;
  noun: string;
  spacing: number;
  names: string[];
  /** Only in a report, and only where they are not the names. */
  ids?: string[];
  regions: Region[];
}
type SceneData = SceneWords & Record<SceneArrays | "xy", Bytes>;
interface ColumnData {
  title: string;
  texts: string[];
  codes: Bytes;
  scale?: Bytes;
}
type Offered = [key: string, title: string, isAmount: boolean][];
interface Looks {
  offered: Offered;
  columns: Record<string, ColumnData>;
}
interface PeelingData {
  rounds?: Bytes;
  frames?: [round: number, caption: string][];
}

// From _panels/groups.py
interface Marks {
  serial: number;
  reveals: number;
  plays: number;
  chosen: number | null;
  selected: Bytes;
  lit: Bytes;
  litFor: [group: number | null, members: number];
  front: "group" | "selection";
  channels: Record<string, string>;
  note: string;
  waiting: boolean;
  /** How the name of a saved picture starts. */
  picture: string;
}
interface AtlasData {
  listing: Listing;
  scene: SceneData | { names?: undefined };
  looks: Looks;
  peeling: PeelingData;
  marks: Marks;
  card: Card;
}

// From _exports/saved_map.py
interface Saved {
  listing: Listing & { rows: Row[] };
  /** The opening view under 0, and for a large network one for each group that can be opened. */
  views: Record<number, { scene: SceneData; looks: Looks; peeling: PeelingData }>;
  members: Record<number, Bytes>;
  cards: Record<number, Card>;
  channels: Record<string, string>;
  picture: string;
}

// From _panels/selection.py
interface Suggestions {
  query: string;
  suggestions: { text: string; detail: string; guess?: boolean }[];
  note?: string;
  taken?: boolean;
}

// The map
interface Scene extends SceneWords, Record<SceneArrays, Int32Array> {
  n: number;
  xy: Float32Array;
  byImportance: Int32Array;
  neighbours(v: number): Int32Array;
}
interface Column {
  title: string;
  texts: string[];
  codes: Int32Array;
  scale?: Float32Array;
}
interface Columns {
  colour?: Column;
  size?: Column;
  label?: Column | "group" | "none";
}
/** The point at the centre, pixels per unit, and the size in pixels. */
interface Camera {
  x: number;
  y: number;
  scale: number;
  width: number;
  height: number;
}
interface Ink {
  colour: string;
  shape: string;
}
interface Look {
  inks: Ink[];
  ink: Uint8Array;
  state: Uint8Array;
  weight: Float32Array;
  regionColours: string[];
  remaining: number[];
  text(v: number): string;
  peeling: boolean;
  byGroup: boolean;
}
/** The round on show, and the one in which each vertex goes. */
interface Peel {
  round: number;
  rounds: Int32Array;
}
interface Pointed {
  group?: number;
  vertices?: number[];
}
type Hit = { vertex: number } | { region: number };
interface View {
  scene: Scene;
  look: Look;
  camera: Camera;
  selected: number[];
  pointed: Pointed;
  chosen: number | null;
  captions(number: number, place: number): string | undefined;
}
interface Style {
  fill?: string;
  stroke?: string;
  width?: number;
  alpha?: number;
  shape?: string;
  name?: string;
}
interface TextStyle {
  size: number;
  bold?: boolean;
  fill?: string;
  halo?: string;
}
interface Pen {
  context?: CanvasRenderingContext2D;
  hairline: number;
  lines(ends: number[], style: Style): void;
  marks(spots: number[], style: Style): void;
  text(text: string, x: number, y: number, style: TextStyle): void;
}
type Swatch = Style & { radius: number };
interface LegendEntry {
  text: string;
  marks: Swatch[];
  code?: number;
}
interface Gestures {
  pan(dx: number, dy: number): void;
  zoom(factor: number, x?: number, y?: number): void;
  hover(x?: number, y?: number): void;
  click(x: number, y: number, adding: boolean): void;
  doubleClick(x: number, y: number): void;
  box(corners: number[], adding: boolean): void;
  fit(): void;
  escape(): void;
}
interface Tools extends Pick<Gestures, "zoom" | "fit"> {
  channel(name: string, key: string): void;
  save(format: string): void;
}
/** What the list and the card may ask of the map. */
interface Pointer {
  pointAtGroup(group?: number): void;
  pointAt(positions: number[]): void;
}

// The charts. plotly.js comes with the Python package, which has no types for it.
type Plotly = any;
interface Picked {
  ids: number[];
  box?: { x: number[]; y: number[] };
  how: How;
}

// What the widgets of one page share, since each has its own copy of the modules.
declare var Plotly: Plotly;
declare var kcliquePlotly: Plotly;
declare var kcliquePlotlyStarted: Promise<void> | undefined;
declare var kcliqueTurns: Promise<unknown> | undefined;
declare var _JUPYTERLAB: Record<string, unknown> | undefined;

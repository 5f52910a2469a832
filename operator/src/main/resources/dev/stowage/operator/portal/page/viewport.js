// Pans and zooms. It turns the layout's units, about one for a hop, into pixels.

const MARGIN = {x: 70, y: 95};
const MOST_STRETCH = 1.5;
const MOST_PIXELS_PER_HOP = 900;
const KEYS = {ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60]};

function bounds(places) {
  const xs = places.map(place => place.x);
  const ys = places.map(place => place.y);
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  return {x: (left + right) / 2, y: (top + bottom) / 2, width: Math.max(right - left, 0.5), height: Math.max(bottom - top, 0.5)};
}

export class Viewport {
  width = 0;
  height = 0;
  #whole = bounds([{x: 0, y: 0}]);
  #centre = {x: 0, y: 0};
  #zoom = 1;
  #changed;

  constructor(element, changed) {
    this.#changed = changed;
    new ResizeObserver(([{contentRect}]) => {
      ({width: this.width, height: this.height} = contentRect);
      changed();
    }).observe(element);
    let last = null;
    element.addEventListener('pointerdown', event => {
      element.setPointerCapture(event.pointerId);
      last = event;
    });
    element.addEventListener('pointermove', event => {
      if (last?.pointerId !== event.pointerId) return;
      this.#pan(event.clientX - last.clientX, event.clientY - last.clientY);
      last = event;
    });
    element.addEventListener('lostpointercapture', () => (last = null));
    element.addEventListener('wheel', event => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
    }, {passive: false});
    element.addEventListener('dblclick', event => this.zoomBy(2, event.offsetX, event.offsetY));
    element.addEventListener('keydown', ({key}) => {
      if (KEYS[key]) this.#pan(...KEYS[key]);
      else if (['+', '=', '-'].includes(key)) this.zoomBy(key === '-' ? 1 / 1.5 : 1.5);
    });
  }

  /** Pixels per unit. A flat network is stretched a little, to use the room. */
  get scale() {
    const x = Math.max(this.width - 2 * MARGIN.x, 100) / this.#whole.width;
    const y = Math.max(this.height - 2 * MARGIN.y, 100) / this.#whole.height;
    return {x: this.#zoom * Math.min(x, y * MOST_STRETCH), y: this.#zoom * Math.min(y, x * MOST_STRETCH)};
  }

  project(place) {
    const {x, y} = this.scale;
    return {x: this.width / 2 + (place.x - this.#centre.x) * x, y: this.height / 2 + (place.y - this.#centre.y) * y};
  }

  /** Shows all of a network. */
  fit(places) {
    this.#whole = bounds(places);
    this.#centre = {x: this.#whole.x, y: this.#whole.y};
    this.#zoom = 1;
    this.#changed();
  }

  /** Comes close to some of its places, with a hop or so around them. */
  reveal(places) {
    const part = bounds(places);
    this.#centre = {x: part.x, y: part.y};
    this.#zoom = Math.max(1, Math.min(this.#whole.width / (part.width + 2), this.#whole.height / (part.height + 2)));
    this.#changed();
  }

  /** Keeps what is at a pixel in its place. */
  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    const allowed = Math.max(0.5 / this.#zoom, Math.min(factor, Math.max(1, MOST_PIXELS_PER_HOP / this.scale.x)));
    this.#zoom *= allowed;
    this.#pan((x - this.width / 2) * (1 - allowed), (y - this.height / 2) * (1 - allowed));
  }

  #pan(dx, dy) {
    const {x, y} = this.scale;
    this.#centre = {x: this.#centre.x - dx / x, y: this.#centre.y - dy / y};
    this.#changed();
  }
}

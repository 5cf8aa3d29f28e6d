// Draws over a pydeck map what must follow its zoom without a rerun: relief, coasts, borders, names
// and the scale. It also fits the map to its real size, and reports clicks.

const WORLD_PX = 512, KM_PER_DEGREE = 111.195, RADIANS = Math.PI / 180;
const PADDING_PX = 18, CLOSEST_FIT = 11, CLICK_SLACK_PX = 5;
// The room for each town's name, at the zoom that fits the network and from two levels closer.
const SPARSE_PX2 = 30000, DENSE_PX2 = 13000;
const LINE_PX = 14, GAP_PX = 7, SPARSE_GAP_PX = 22, CLOSE_RADIUS_PX = 3.8;
const FONT = '"Source Sans", "Source Sans Pro", sans-serif';

const northing = lat => Math.asinh(Math.tan(Math.max(-85, Math.min(85, lat)) * RADIANS)) / RADIANS;
const latitude = north => Math.atan(Math.sinh(north * RADIANS)) / RADIANS;

// By group and network, so that a view outlives a rerun and a visit to another page.
const views = new Map();

export default function ({ parentElement, data, setTriggerValue }) {
  parentElement.overlay ??= new Overlay(parentElement);
  parentElement.overlay.update(data, click => setTriggerValue("click", click));
}

// Streamlit does not hand out its Deck, so this takes it from deck.gl's React component.
function deckOf(canvas) {
  let fiber = canvas[Object.keys(canvas).find(key => key.startsWith("__reactFiber"))];
  for (; fiber; fiber = fiber.return) {
    for (let hook = fiber.memoizedState; hook; hook = hook.next) {
      const deck = hook.memoizedState?.current?.deck;
      if (deck?.isInitialized) return deck;
    }
  }
}

function element(tag, className, parent) {
  const made = Object.assign(document.createElement(tag), { className });
  parent?.append(made);
  return made;
}

function fitting([west, south, east, north], { width, height }) {
  const [bottom, top] = [south, north].map(northing);
  const pxPerDegree = Math.min(
    (width - 2 * PADDING_PX) / (east - west), (height - 2 * PADDING_PX) / (top - bottom));
  const zoom = Math.min(Math.log2(Math.max(pxPerDegree, 1) * 360 / WORLD_PX), CLOSEST_FIT);
  return { longitude: (west + east) / 2, latitude: latitude((bottom + top) / 2), zoom };
}

class Overlay {
  constructor(anchor) {
    this.frame = anchor.closest('[data-testid="stVerticalBlock"]');
    // The chart loads later than this script, and Streamlit may replace it at any time.
    const timer = setInterval(() => {
      if (anchor.isConnected) return this.attach();
      clearInterval(timer);
      this.shared.members.delete(this);
    }, 100);
  }

  update(data, report) {
    if (data.landmarks !== this.data?.landmarks) this.read(data);
    Object.assign(this, { data, report });
    const name = `${data.group} ${data.bounds}`;
    if (!views.has(name)) views.set(name, { members: new Set() });
    const isNew = this.shared !== views.get(name);
    this.shared?.members.delete(this);
    this.shared = views.get(name);
    this.shared.members.add(this);
    if (this.deck) this.follow(isNew);
  }

  read({ landmarks, bounds }) {
    const { coasts, borders, towns, relief } = JSON.parse(landmarks);
    // Paths keep single precision, so they count from the network's corner.
    const [x0, y0] = this.origin = [bounds[0], northing(bounds[3])];
    const local = this.local = (lon, lat) => [lon - x0, y0 - northing(lat)];
    const pathOf = lines => {
      const path = new Path2D();
      for (const line of lines) {
        line.forEach((point, n) => path[n ? "lineTo" : "moveTo"](...local(...point)));
      }
      return path;
    };
    [this.coasts, this.borders] = [coasts, borders].map(pathOf);
    this.towns = towns.map(([lon, lat, name]) => [...local(lon, lat), name]);
    this.relief = relief && { ...relief, image: new Image() };
    if (relief) Object.assign(this.relief.image, { onload: () => this.draw(), src: relief.address });
  }

  attach() {
    if (this.canvas?.isConnected) return;
    const base = this.frame.querySelector(".deck-events-root > canvas");
    if (!(this.deck = base && deckOf(base))) return;
    const surface = base.parentElement;
    base.after(this.canvas = element("canvas", "map-overlay"));
    this.scale = element("div", "map-scale", surface);
    const whole = this.whole = element("button", "map-whole", surface);
    Object.assign(whole, { title: "Show the whole network", textContent: "⌂" });
    whole.setAttribute("aria-label", whole.title);
    whole.onclick = () => this.share(null);

    const lead = () => this.shared.members.forEach(member => member.leads = member === this);
    for (const type of ["pointerdown", "wheel", "keydown"]) {
      surface.addEventListener(type, lead, { capture: true, passive: true });
    }
    surface.addEventListener("pointerdown", event => this.pressed = event, true);
    surface.addEventListener("click", event => this.clicked(event), true);
    this.deck.setProps({ onAfterRender: () => this.rendered() });
    this.follow(true);
  }

  get viewport() {
    return this.deck?.getViewports()[0];
  }

  // Go to the place that the page asks for, once; or else back to where the user was.
  follow(isNew) {
    const { focus } = this.data;
    if (focus && focus.id !== this.shared.focus && this.viewport) {
      this.shared.focus = focus.id;
      this.share(fitting(focus.bounds, this.viewport));
    } else if (isNew) this.show();
    this.draw();
  }

  // A view of null is the whole network, at whatever size the map has.
  share(view, except) {
    this.shared.view = view;
    for (const member of this.shared.members) if (member !== except) member.show();
  }

  show() {
    if (!this.viewport) return;
    this.leads = false;
    const view = this.shared.view ?? fitting(this.data.bounds, this.viewport);
    this.deck.props.onViewStateChange({ viewState: { ...view, pitch: 0, bearing: 0 } });
  }

  rendered() {
    if (!this.viewport) return;
    const { longitude, latitude, zoom, width, height, pitch, bearing } = this.viewport;
    const [view, size] = [{ longitude, latitude, zoom }, `${width} ${height}`];
    if (this.leads && JSON.stringify(view) !== this.canvas.dataset.view) this.share(view, this);
    // What is drawn here holds only for a map that is flat, with north at the top.
    if (pitch || bearing || size !== this.size) requestAnimationFrame(() => this.show());
    this.size = size;
    this.canvas.dataset.view = JSON.stringify(view);
    this.draw();
  }

  clicked(event) {
    const from = this.pressed ?? event, box = this.canvas.getBoundingClientRect();
    const dragged = Math.hypot(event.x - from.x, event.y - from.y) > CLICK_SLACK_PX;
    if (!this.data.clicks || dragged || event.detail > 1 || event.target.closest("button, a")) return;
    const [lon, lat] = this.viewport.unproject([event.x - box.x, event.y - box.y]);
    this.report({ lat, lon, zoom: this.viewport.zoom });
  }

  draw() {
    const viewport = this.viewport;
    if (!viewport || !this.canvas) return;
    const { width, height, zoom, longitude } = viewport, ratio = window.devicePixelRatio;
    Object.assign(this.canvas, { width: width * ratio, height: height * ratio });
    this.canvas.style.cssText = `width: ${width}px; height: ${height}px`;
    const pen = this.canvas.getContext("2d"), px = WORLD_PX * 2 ** zoom / 360;
    // deck.gl's longitude wraps at the date line, and ours runs on.
    const middle = longitude - 360 * Math.round((longitude - this.origin[0]) / 360);
    const [x0, y0] = this.local(middle, viewport.latitude);
    const [left, top] = [width / 2 - x0 * px, height / 2 - y0 * px];
    const onScreen = (x, y) => [left + x * px, top + y * px];
    const inView = ({ x, y }) => x > 0 && x < width && y > 0 && y < height;
    const closer = Math.min(Math.max((zoom - fitting(this.data.bounds, viewport).zoom) / 2, 0), 1);

    pen.setTransform(px * ratio, 0, 0, px * ratio, left * ratio, top * ratio);
    if (!this.data.online) this.drawLand(pen, px, closer);
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);

    const rows = this.deck.props.layers.find(layer => layer.id === "stations")?.props.data ?? [];
    const stations = rows.map(([lon, lat, , name, , radius, fill, rim, named]) => {
      const [x, y] = onScreen(...this.local(lon, lat));
      return { x, y, name, radius, fill, rim, named, isStation: true };
    }).filter(inView);
    for (const { x, y, radius } of stations) {  // Their markers lie under this canvas.
      pen.moveTo(x, y);
      pen.arc(x, y, radius + 0.5, 0, 2 * Math.PI);
    }
    pen.globalCompositeOperation = "destination-out";
    pen.fill();
    pen.globalCompositeOperation = "source-over";
    // Markers are small so that a crowd of them hides little. Close up, there is room for more.
    for (const station of stations.filter(({ radius }) => radius < closer * CLOSE_RADIUS_PX)) {
      station.radius = closer * CLOSE_RADIUS_PX;
      Object.assign(pen, { fillStyle: `rgb(${station.fill})`, strokeStyle: `rgb(${station.rim})` });
      pen.lineWidth = 1;
      pen.beginPath();
      pen.arc(station.x, station.y, station.radius, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    }

    const towns = (this.data.online ? [] : this.towns).map(([east, south, name]) => {
      const [x, y] = onScreen(east, south);
      return { x, y, name, radius: 2 };
    }).filter(inView);
    const most = width * height / (SPARSE_PX2 + (DENSE_PX2 - SPARSE_PX2) * closer) + 3;
    const townGap = SPARSE_GAP_PX + (GAP_PX - SPARSE_GAP_PX) * closer;
    const names = new Names(pen, viewport, stations, this.data.colours, townGap);
    // Rows come with the most powerful first. In a crowd, few names are of any use.
    const mostStations = stations.length > 2 * most ? most * closer / 4 : most / 2;
    if (this.data.focus) {  // The town that the user went to.
      const [west, south, east, north] = this.data.focus.bounds;
      const [x, y] = onScreen(...this.local((west + east) / 2, (south + north) / 2));
      names.write(towns.filter(town => Math.hypot(town.x - x, town.y - y) < 1.5), 1);
    }
    names.write(stations.filter(station => station.named), Infinity);
    names.write(towns, most / 3);
    names.write(stations, mostStations);
    names.write(towns, 2 * most / 3);
    this.canvas.dataset.names = JSON.stringify(names.written);
    this.drawScale(px / (KM_PER_DEGREE * Math.cos(viewport.latitude * RADIANS)));
  }

  drawLand(pen, px, closer) {
    if (this.relief?.image.complete) {
      const [west, south, east, north] = this.relief.bounds;
      const [[left, top], [right, bottom]] = [this.local(west, north), this.local(east, south)];
      pen.drawImage(this.relief.image, left, top, right - left, bottom - top);
    }
    // A dark line on a light one shows on every colour.
    pen.lineJoin = "round";
    const lines = [[this.borders, 0.8 + closer / 2, 0.4 + closer / 5], [this.coasts, 1 + closer / 2, 0.7]];
    for (const [path, width, opacity] of lines) {
      pen.strokeStyle = `rgba(255, 255, 255, ${opacity / 2.2})`;
      pen.lineWidth = (width + 1.4) / px;
      pen.stroke(path);
      pen.strokeStyle = `rgba(27, 32, 40, ${opacity})`;
      pen.lineWidth = width / px;
      pen.stroke(path);
    }
  }

  drawScale(pxPerKm) {
    const mostKm = 110 / pxPerKm, decade = 10 ** Math.floor(Math.log10(mostKm));
    const km = decade * [5, 2, 1].find(step => step * decade <= mostKm);
    const { ink, halo } = this.data.colours;
    this.whole.style.cssText = `color: ${ink}; background: ${halo}`;
    this.scale.textContent = km >= 1 ? `${km} km` : `${+(1000 * km).toPrecision(1)} m`;
    this.scale.style.cssText = `width: ${km * pxPerKm}px; color: ${ink}; background: ${halo}CC`;
  }
}

// Writes names in the order given, each beside its place, and leaves out those with no room.
class Names {
  constructor(pen, { width, height }, stations, colours, townGap) {
    Object.assign(this, { pen, width, height, colours, townGap, written: [], tried: new Set() });
    this.markers = stations.map(({ x, y, radius: r }) => [x - r, y - r, x + r, y + r]);
    this.taken = [[0, height - 36, 130, height], [0, 0, 48, 116]];  // The scale, and the buttons.
  }

  write(places, most) {
    let count = 0;
    for (const place of places) {
      if (count >= most) return;
      if (!this.tried.has(place)) count += this.writeOne(place);
      this.tried.add(place);
    }
  }

  writeOne({ x, y, name, radius, isStation, named }) {
    const meets = (a, b, gap) =>
      a[0] - gap < b[2] && b[0] - gap < a[2] && a[1] - gap < b[3] && b[1] - gap < a[3];
    const gap = named ? 0 : isStation ? GAP_PX : this.townGap, { pen } = this;
    if (!isStation && this.taken.some(other => meets([x, y, x, y], other, 0))) return 0;
    pen.font = isStation ? `italic 650 12px ${FONT}` : `500 13px ${FONT}`;
    const wide = pen.measureText(name).width / 2, tall = LINE_PX / 2, away = radius + (named ? 7 : 3);
    const free = [[0, -tall - away], [0, tall + away], [wide + away + 1, 0], [-wide - away - 1, 0]]
      .map(([dx, dy]) => [x + dx - wide, y + dy - tall, x + dx + wide, y + dy + tall])
      .filter(box => box[0] > 0 && box[1] > 0 && box[2] < this.width && box[3] < this.height)
      .filter(box => !this.taken.some(other => meets(box, other, gap)));
    if (!free.length) return 0;
    const hidden = free.map(box => this.markers.filter(marker => meets(box, marker, 0)).length);
    const box = free[hidden.indexOf(Math.min(...hidden))];
    this.taken.push(box);
    this.written.push(name);

    const { ink, halo } = this.colours, at = [box[0] + wide, box[1] + tall + 0.5];
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    if (isStation) {
      pen.fillStyle = `${halo}E0`;
      pen.beginPath();
      pen.roundRect(box[0] - 3, box[1], 2 * wide + 7, LINE_PX, 4);
      pen.fill();
    }
    Object.assign(pen, { fillStyle: ink, strokeStyle: `${halo}D8`, lineWidth: 3 });
    if (!isStation) {
      pen.strokeText(name, ...at);
      pen.lineWidth = 2;
      pen.strokeRect(x - 1.5, y - 1.5, 3, 3);
      pen.fillRect(x - 1.5, y - 1.5, 3, 3);
    }
    pen.fillText(name, ...at);
    return 1;
  }
}

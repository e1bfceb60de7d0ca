// Reads the arrays that viewer_data.h describes, and finds what lies under each pixel of the screen.

async function readWords(base64) {
  const packed = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = planes.length / 2;
  return new Uint16Array(count).map((_, i) => planes[i] | (planes[count + i] << 8));
}

function undoPrediction(words, width) {
  for (let i = 0; i < words.length; i++) {
    const left = i % width > 0, above = i >= width;
    const residual = words[i] & 1 ? ~(words[i] >> 1) : words[i] >> 1;
    words[i] = residual + (left ? words[i - 1] : 0) + (above ? words[i - width] : 0) -
      (left && above ? words[i - width - 1] : 0);
  }
}

// For each screen pixel: its region (-1 outside the body), its cell, and three words of a still with the
// weights of the second and third. `view` is the part shown, in fractions of the bounding box.
class PixelMap {
  constructor(width, height, view) {
    Object.assign(this, { width, height, view });
    this.region = new Int16Array(width * height).fill(-1);
    this.cell = new Int32Array(width * height);
    this.nodes = new Int32Array(3 * width * height);
    this.weights = new Float32Array(2 * width * height);
  }

  set(pixel, region, cell, a, b, c, weightB, weightC) {
    this.region[pixel] = region;
    this.cell[pixel] = cell;
    this.nodes[3 * pixel] = a;
    this.nodes[3 * pixel + 1] = b;
    this.nodes[3 * pixel + 2] = c;
    this.weights[2 * pixel] = weightB;
    this.weights[2 * pixel + 1] = weightC;
  }

  interpolate(words, pixel) {
    const { nodes, weights } = this, first = words[nodes[3 * pixel]];
    return first + weights[2 * pixel] * (words[nodes[3 * pixel + 1]] - first) +
      weights[2 * pixel + 1] * (words[nodes[3 * pixel + 2]] - first);
  }

  // Between pixel numbers and fractions of the bounding box.
  column(x) { return (x - this.view.x0) / (this.view.x1 - this.view.x0) * this.width - 0.5; }
  row(y) { return (this.view.y1 - y) / (this.view.y1 - this.view.y0) * this.height - 0.5; }
  x(column) { return this.view.x0 + (column + 0.5) / this.width * (this.view.x1 - this.view.x0); }
  y(row) { return this.view.y1 - (row + 0.5) / this.height * (this.view.y1 - this.view.y0); }
}

class Triangles {
  constructor(points, pieces) {
    this.points = new Float64Array(points.length / 2)
      .map((_, i) => (points[2 * i] * 65536 + points[2 * i + 1]) / 0xffffffff);
    for (let i = 4; i < pieces.length; i++) pieces[i] += pieces[i - 4];
    this.pieces = pieces;
  }

  cover(map) {
    const { pieces } = this;
    for (let i = 0, cell = 0; i < pieces.length; i += 4) {
      if ((pieces[i + 3] ^ cell) & 1) cell++;
      this.coverPiece(map, pieces[i], pieces[i + 1], pieces[i + 2], pieces[i + 3] >> 1, cell);
    }
  }

  coverPiece(map, a, b, c, region, cell) {
    const [x0, x1, x2] = [a, b, c].map((point) => map.column(this.points[2 * point]));
    const [y0, y1, y2] = [a, b, c].map((point) => map.row(this.points[2 * point + 1]));
    const area = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0);
    if (area === 0) return;
    const slack = 1e-4; // closes the cracks that rounding leaves between cells
    const span = (count, ...ends) => [
      Math.max(0, Math.ceil(Math.min(...ends) - slack)), Math.min(count - 1, Math.max(...ends) + slack)];
    const [left, right] = span(map.width, x0, x1, x2), [top, bottom] = span(map.height, y0, y1, y2);
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const weightB = ((column - x0) * (y2 - y0) - (row - y0) * (x2 - x0)) / area;
        const weightC = ((row - y0) * (x1 - x0) - (column - x0) * (y1 - y0)) / area;
        if (weightB >= -slack && weightC >= -slack && weightB + weightC <= 1 + slack)
          map.set(row * map.width + column, region, cell, a, b, c, weightB, weightC);
      }
    }
  }

  isCellEdge(map, pixel) {
    const { cell, width } = map;
    return (pixel % width > 0 && cell[pixel] !== cell[pixel - 1]) ||
      (pixel >= width && cell[pixel] !== cell[pixel - width]);
  }
}

class Pixels {
  constructor(width, height, pieces) {
    Object.assign(this, { width, height, pieces });
  }

  // Interpolates from the nearest stored pixel towards its neighbours in the same region.
  cover(map) {
    const { width, height, pieces } = this;
    const nearest = (at, count) => Math.min(count - 1, Math.max(0, Math.round(at)));
    for (let row = 0; row < map.height; row++) {
      const y = (1 - map.y(row)) * height - 0.5, j = nearest(y, height);
      const vertical = nearest(j + Math.sign(y - j), height) - j;
      for (let column = 0; column < map.width; column++) {
        const x = map.x(column) * width - 0.5, i = nearest(x, width), a = j * width + i;
        const b = j * width + nearest(i + Math.sign(x - i), width), c = a + vertical * width;
        const region = pieces[a] >> 1;
        map.set(row * map.width + column, region - 1, pieces[a] & 1, a, pieces[b] >> 1 === region ? b : a,
          pieces[c] >> 1 === region ? c : a, Math.abs(x - i), Math.abs(y - j));
      }
    }
  }

  isCellEdge(map, pixel) { return map.cell[pixel] === 1; }
}

// Unpacks the stills in place, and returns the geometry.
async function readStills(data) {
  await Promise.all(data.fields.flatMap((field) => field.stills).map(async (still) => {
    still.words = await readWords(still.words);
    if (data.width) undoPrediction(still.words, data.width);
  }));
  const pieces = await readWords(data.pieces);
  return data.width ? new Pixels(data.width, data.height, pieces) : new Triangles(await readWords(data.points), pieces);
}

// Ball arithmetic in fixed point. A ball is a midpoint and a radius, and is sure to hold the true value.
// The midpoint is a BigInt and the radius a float, both in units of 2^-BITS. An operation that truncates adds 1 to the radius.

const DATA = JSON.parse(document.getElementById("data").textContent);
const BITS = BigInt(DATA.bits);
const UNIT = 2 ** -DATA.bits;
const UPWARD = 1 + 1e-12; // outweighs the rounding of the few float operations that go into a radius

class Problem extends Error {} // one that the user can put right

class Ball {
  constructor(mid, radius = 0) {
    this.mid = mid;
    this.radius = radius * UPWARD;
    this.value = Number(mid) * UNIT;
  }

  static whole(k) {
    return new Ball(BigInt(k) << BITS);
  }

  // Return an exact ball near x.
  static near(x) {
    return new Ball(BigInt(Math.round(x / UNIT)));
  }

  // Return the ball of p / q. It keeps the fraction, so that a tie can be rounded.
  static fraction(p, q) {
    return Object.assign(Ball.whole(p).over(Ball.whole(q)), { exact: [BigInt(p), BigInt(q)] });
  }

  // Return the sum of the products of two lists of balls.
  static dot(xs, ys) {
    let mid = 0n;
    let radius = 1;
    xs.forEach((x, k) => {
      const y = ys[k];
      mid += x.mid * y.mid;
      radius += Math.abs(x.value) * y.radius + Math.abs(y.value) * x.radius + x.radius * y.radius * UNIT;
    });
    return new Ball(mid >> BITS, radius);
  }

  plus(other) {
    return new Ball(this.mid + other.mid, this.radius + other.radius);
  }

  minus(other) {
    return new Ball(this.mid - other.mid, this.radius + other.radius);
  }

  negated() {
    return new Ball(-this.mid, this.radius);
  }

  times(other) {
    return Ball.dot([this], [other]);
  }

  // Return the quotient. A divisor whose ball comes near zero is refused.
  over(other) {
    const size = Math.abs(other.value);
    if (!(other.radius * UNIT < size / 2)) throw new Problem("This scheme cannot be solved accurately here.");
    const radius = (this.radius + (Math.abs(this.value) / size) * other.radius) / (size - other.radius * UNIT);
    return new Ball((this.mid << BITS) / other.mid, radius + 1);
  }

  // Return the square root. A float near the root is refined, and |sqrt(x) - y| <= |x - y^2| / y bounds what is left.
  sqrt() {
    let y = Ball.near(Math.sqrt(this.value));
    for (let step = 0; step < 3; step++) y = new Ball((y.mid + this.over(y).mid) >> 1n);
    return new Ball(y.mid, this.minus(y.times(y)).over(y).reach);
  }

  // Return a bound on the size of all its values, in the units of the radius.
  get reach() {
    return (Math.abs(Number(this.mid)) + this.radius) * UPWARD;
  }

  // Return the decimal to which the whole ball rounds; an exact tie goes to the even digit.
  rounded(decimals) {
    const scale = 10n ** BigInt(decimals);
    let units;
    if (this.exact) {
      const [p, q] = this.exact;
      units = (2n * p * scale + q) / (2n * q);
      if ((2n * p * scale + q) % (2n * q) === 0n && units % 2n) units -= 1n;
    } else {
      const radius = BigInt(Math.ceil(this.radius)) + 1n;
      const nearest = (x) => (x * scale + (1n << (BITS - 1n))) >> BITS;
      units = nearest(this.mid - radius);
      if (units !== nearest(this.mid + radius)) {
        throw new Problem(`A value is too near a tie to round at ${decimals} decimals; choose another number of decimals.`);
      }
    }
    const digits = (units < 0n ? -units : units).toString().padStart(decimals + 1, "0");
    const point = digits.length - decimals;
    return (units < 0n ? "-" : "") + digits.slice(0, point) + (decimals ? "." : "") + digits.slice(point);
  }
}

const ZERO = Ball.whole(0);
const ONE = Ball.whole(1);
// Return the whole numbers from `first` to `last`, both included.
const range = (first, last) => Array.from({ length: Math.max(0, last - first + 1) }, (_, k) => first + k);

// Return the balls of a stored array. Their midpoints are big-endian signed integers, and they share one radius.
function unpack([base64, error]) {
  const bytes = atob(base64);
  return Array.from({ length: bytes.length / DATA.bytes }, (_, k) => {
    let mid = 0n;
    for (const byte of bytes.slice(k * DATA.bytes, (k + 1) * DATA.bytes)) mid = (mid << 8n) | BigInt(byte.charCodeAt(0));
    return new Ball(BigInt.asIntN(8 * DATA.bytes, mid), error);
  });
}

//! Points and rectangles, in pixels. `y` grows downwards.

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    pub width: f64,
    pub height: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Rect {
    /// The upper left corner.
    pub corner: Point,
    pub size: Size,
}

impl Point {
    pub fn distance(self, other: Self) -> f64 {
        let across = self.x - other.x;
        let down = self.y - other.y;
        (across * across + down * down).sqrt()
    }

    /// The point that lies `length` away, in the direction of another.
    pub fn towards(self, other: Self, length: f64) -> Self {
        let share = length / self.distance(other);
        Self { x: self.x + (other.x - self.x) * share, y: self.y + (other.y - self.y) * share }
    }
}

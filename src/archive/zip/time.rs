//! The MS-DOS time stamps of zip entries.

/// A date in the high half and a time in the low, to two seconds, from 1980 to 2107.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Timestamp(pub(super) u32);

impl Timestamp {
    /// The first of February 1980. A month after the earliest stamp, it stays valid in every time zone.
    pub const DEFAULT_SECONDS: u64 = 318_211_200;

    /// From seconds since 1970 in UTC, clamped to the format's range.
    pub fn from_unix(seconds: u64) -> Self {
        const RANGE: (u64, u64) = (315_532_800, 4_354_819_199);
        let seconds = seconds.clamp(RANGE.0, RANGE.1) - RANGE.0;
        let (mut day, time) = ((seconds / 86_400) as u32, (seconds % 86_400) as u32);
        let (mut year, mut month) = (1980, 1);
        loop {
            let length = match month {
                2 => 28 + u32::from(year % 4 == 0 && year != 2100),
                4 | 6 | 9 | 11 => 30,
                _ => 31,
            };
            if day < length {
                let date = (year - 1980) << 9 | month << 5 | (day + 1);
                return Self(date << 16 | (time / 3600) << 11 | (time / 60 % 60) << 5 | (time % 60 / 2));
            }
            (day, year, month) = (day - length, year + month / 12, month % 12 + 1);
        }
    }

    /// The year, month and day.
    pub fn date(self) -> (u32, u32, u32) {
        (1980 + (self.0 >> 25), self.0 >> 21 & 0xF, self.0 >> 16 & 0x1F)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_become_calendar_fields() {
        let fields = |seconds| {
            let Timestamp(it) = Timestamp::from_unix(seconds);
            [1980 + (it >> 25), it >> 21 & 15, it >> 16 & 31, it >> 11 & 31, it >> 5 & 63, (it & 31) * 2]
        };
        assert_eq!(fields(0), [1980, 1, 1, 0, 0, 0]);
        assert_eq!(fields(Timestamp::DEFAULT_SECONDS), [1980, 2, 1, 0, 0, 0]);
        assert_eq!(fields(1_709_251_199), [2024, 2, 29, 23, 59, 58]);
        assert_eq!(fields(u64::MAX), [2107, 12, 31, 23, 59, 58]);
    }
}

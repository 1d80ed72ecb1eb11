//! Choosing and sorting by a real number, which is worked out only once for each item.

pub trait Extremes: Iterator + Sized {
    /// The first item with the least `value`. A lone item's is not asked for.
    fn least_by(mut self, mut value: impl FnMut(&Self::Item) -> f64) -> Option<Self::Item> {
        let (mut best, mut known) = (self.next()?, None);
        for item in self {
            let (least, own) = (known.get_or_insert_with(|| value(&best)), value(&item));
            if own.total_cmp(least).is_lt() {
                (best, *least) = (item, own);
            }
        }
        Some(best)
    }

    fn greatest_by(self, mut value: impl FnMut(&Self::Item) -> f64) -> Option<Self::Item> {
        self.least_by(|item| -value(item))
    }
}

impl<I: Iterator> Extremes for I {}

/// Sorts by rising `value`. Equals keep their order.
pub fn sort_by<T>(items: &mut [T], value: impl Fn(&T) -> f64) {
    // As in `total_cmp`. With whole numbers for keys, all callers share one compiled sort.
    let key = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    items.sort_by_cached_key(|item| key(value(item).to_bits().cast_signed()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_both_signs_are_in_order_and_the_first_of_equals_leads() {
        let mut items =
            [(2.0, 'a'), (-1.0, 'b'), (f64::INFINITY, 'c'), (-3.0, 'd'), (2.0, 'e'), (-3.0, 'f'), (0.0, 'g')];
        assert_eq!(items.iter().least_by(|item| item.0).unwrap().1, 'd');
        assert_eq!(items.iter().greatest_by(|item| item.0).unwrap().1, 'c');
        sort_by(&mut items, |item| item.0);
        assert_eq!(String::from_iter(items.map(|item| item.1)), "dfbgaec");
    }
}

//! Language tags.

/// The one spelling of a tag: `fr_CA` and `FR-ca` are both `fr-ca`. `None` for text that is no tag.
pub fn locale_tag(text: &str) -> Option<String> {
    let tag = text.trim().to_ascii_lowercase().replace('_', "-");
    let is_subtag =
        |part: &str| (1..=8).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_alphanumeric());
    (tag.len() <= 35 && tag.split('-').all(is_subtag)).then_some(tag)
}

/// The tag and ever less of it: `zh-hant-tw`, `zh-hant`, `zh`.
pub fn with_fallbacks(tag: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(tag), |tag| Some(tag.rsplit_once('-')?.0))
}

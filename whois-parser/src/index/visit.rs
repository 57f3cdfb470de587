//! The callback type for listing all labels in a WHOIS or RDAP response.

/// A callback that receives one label and its values.
pub(super) type Visit<'v> = dyn FnMut(&str, &mut dyn Iterator<Item = &str>) + 'v;

//! Each answer in `tests/samples` has a JSON file with the expected record. The JSON file omits
//! empty fields.

use std::{fs, path::Path};
use whois_parser::{Parser, Record};

pub struct Sample {
    pub name: String,
    pub text: String,
    pub record: Record,
}

pub fn all() -> Vec<Sample> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples");
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().unwrap() != "json");
    paths.sort();
    assert!(paths.len() > 20);
    let read = |path: &Path| Sample {
        name: path.file_name().unwrap().to_string_lossy().into(),
        text: fs::read_to_string(path).unwrap(),
        record: serde_json::from_slice(&fs::read(path.with_extension("json")).unwrap()).unwrap(),
    };
    paths.iter().map(|path| read(path)).collect()
}

pub fn named(name: &str) -> Sample {
    all().into_iter().find(|sample| sample.name == name).unwrap()
}

#[test]
fn each_sample_produces_its_expected_record() {
    for sample in all() {
        assert_eq!(Parser::new(sample.text).record(), sample.record, "{}", sample.name);
    }
}

#[test]
fn a_record_survives_json_and_has_every_key() {
    for Sample { record, .. } in all() {
        let json = serde_json::to_value(&record).unwrap();
        assert_eq!(json.as_object().unwrap().len(), 24);
        assert_eq!(serde_json::from_value::<Record>(json).unwrap(), record);
    }
}

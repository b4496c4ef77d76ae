//! `evospec oscillation`.

use serde_json::Value;

use crate::shell::Shell;

fn assert_near(value: &Value, expected: f64, slack: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() <= slack, "{value} is not near {expected}");
}

#[test]
fn a_part_of_an_edf_gives_its_spindle_in_the_time_of_the_file() {
    let shell = Shell::new();
    shell.ok("simulate spindle-clip --out clip.edf");
    let result = shell.json("oscillation clip.edf --band 11-16 --start 5 --end 15");
    let found = &result["oscillations"][0];
    assert_near(&found["frequency"], 12.4, 0.15);
    assert_near(&found["change_points"][0]["time"], 9.9, 0.3);
    assert_near(&found["change_points"][1]["time"], 11.1, 0.3);
    assert_near(&found["segments"][1]["amplitude"], 24.0, 5.0);
}

#[test]
fn the_published_procedure_takes_its_tuning_or_reports_its_own() {
    let shell = Shell::new();
    shell.ok("simulate burst --out burst.csv");
    let tuned = shell.json("oscillation burst.csv --paper --draws 99");
    assert!(tuned["options"]["block_samples"].is_u64());
    assert_near(&tuned["oscillations"][0]["change_points"][0]["time"], 100.0, 10.0);
    assert_near(&tuned["oscillations"][0]["change_points"][1]["time"], 250.0, 10.0);
    let given = shell.json(
        "oscillation burst.csv --paper --block-samples 7 --window-samples 40 --change-block-samples 4",
    );
    assert_eq!(given["options"]["block_samples"], 7);
    assert_eq!(given["oscillations"][0]["window_samples"], 40);
    assert_eq!(given["oscillations"][0]["change_block_samples"], 4);
}

#[test]
fn finding_nothing_is_no_error() {
    let shell = Shell::new();
    shell.ok("simulate m3 --out noise.csv");
    assert!(
        shell.ok("oscillation noise.csv --alpha 0.001 --out plot.svg").contains("no oscillations")
    );
}

#[test]
fn faults_name_their_cause() {
    let shell = Shell::new();
    shell.ok("simulate tone --out tone.csv");
    shell.write("flat.csv", "1\n".repeat(300));
    shell.fails("oscillation tone.csv --rate 100 --band 40-60", 1, "Nyquist");
    shell.fails("oscillation tone.csv --end 50", 1, "too short");
    shell.fails("oscillation flat.csv", 1, "constant");
    shell.fails("oscillation tone.csv --block-samples 8", 2, "published procedure");
    shell.fails("simulate tone --set noise=pink --out x.csv", 2, "inverse-square");
}

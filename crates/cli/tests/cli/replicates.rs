//! `evospec replicates`.

use evospec::io::encode_npy;
use evospec::ndarray::{Array2, Axis, stack};
use evospec::sim::replicates::Model;
use serde_json::{Value, json};

use crate::shell::Shell;

fn white(trials: usize, samples: usize) -> Array2<f64> {
    Model::White.process(trials, samples).unwrap().simulate(0)
}

fn csv(rows: &Array2<f64>) -> String {
    let line = |row: Vec<f64>| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
    rows.outer_iter().map(|row| line(row.to_vec())).collect()
}

fn shape(array: &Value) -> Vec<usize> {
    std::iter::successors(array.as_array(), |list| list[0].as_array()).map(Vec::len).collect()
}

fn warns(result: &Value, code: &str) -> bool {
    result["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

#[test]
fn a_growing_burst_is_found_and_named_in_hertz() {
    let shell = Shell::new();
    shell.ok("simulate rlsw-burst --trials 60 --samples 256 --out trials.csv");
    let text = shell.ok("replicates trials.csv --rate 128 --band 8-16 --coherence 5 --out a.svg");
    assert!(text.contains("depends on their order") && text.contains("At 8-16 Hz"), "{text}");
    assert!(shell.read("a.svg").contains("8-16 Hz, with trial 5"));
    let result = shell.json("replicates trials.csv --scales 4");
    assert_eq!(shape(&result["spectrum"]), [60, 4, 256]);
    assert!(result["evolution"]["p_value"].as_f64().unwrap() < 0.05);
}

#[test]
fn the_published_procedure_reports_its_windows_and_no_test() {
    let shell = Shell::new();
    shell.write("trials.csv", csv(&white(60, 32)));
    let result = shell.json("replicates trials.csv --paper --wavelet haar --draws 99 --seed 3");
    let options = ["wavelet", "estimator", "trial_window", "time_window_samples"]
        .map(|o| &result["options"][o]);
    assert_eq!(json!(options), json!(["haar", "rlsw2", 4, 2]));
    assert!(result["evolution"]["p_value"].is_null() && warns(&result, "unused_option"));
}

#[test]
fn a_table_an_array_and_a_cut_recording_give_one_spectrum() {
    let (shell, trials) = (Shell::new(), white(10, 30));
    shell.write("trials.csv", csv(&trials));
    let expected = &shell.json("replicates trials.csv --rate 10")["spectrum"];

    let epochs = stack![Axis(1), trials.pow2(), trials];
    shell.write("epochs.npy", encode_npy(epochs.view().into_dyn()));
    assert_eq!(&shell.json("replicates epochs.npy --channel 2")["spectrum"], expected);
    shell.fails("replicates epochs.npy", 1, "choose one");

    // The event at 31 s has a missing sample in its window.
    let joined = csv(&trials).replace(',', "\n") + "0\nnan\n" + &"0\n".repeat(40);
    shell.write("recording.csv", format!("Fz\n{joined}"));
    let events: String = (0..11).map(|index| format!("{}\t0\ttone\n", 3 * index + 1)).collect();
    shell.write("events.tsv", format!("onset\tduration\ttrial_type\n{events}5.5\t0\tpress\n"));
    let cut = "replicates recording.csv --rate 10 --events events.tsv --window -1:2";
    let result = shell.json(&format!("{cut} --event tone"));
    assert_eq!((&result["spectrum"], &result["start"]), (expected, &json!(-1.0)));
    assert!(warns(&result, "events_left_out") && warns(&shell.json(cut), "mixed_events"));
    shell.fails(&format!("{cut} --event beep"), 1, "\"tone\" (11)");
}

#[test]
fn a_recording_is_cut_at_its_own_annotations() {
    let shell = Shell::new();
    let samples = white(1, 1200).mapv(|value| value as f32);
    shell.write("a.eeg", samples.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>());
    shell.write(
        "a.vhdr",
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\n\
         MarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=1\n\
         SamplingInterval=10000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n\
         Ch1=Fz,,1,uV\n",
    );
    let markers: String =
        (1..=10).map(|n| format!("Mk{n}=Stimulus,S  1,{},1,0\n", 100 * n)).collect();
    shell.write(
        "a.vmrk",
        format!("Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n{markers}"),
    );
    assert_eq!(shape(&shell.json("replicates a.vhdr --window -0.2:0.6")["spectrum"]), [10, 6, 80]);
    shell.fails("replicates a.vhdr", 1, "cut it into trials");
    assert_eq!(shape(&shell.json("replicates a.vhdr --trial 0")["spectrum"]), [1, 10, 1200]);
}

#[test]
fn one_row_one_column_and_one_chosen_trial_are_the_same_single_trial() {
    let (shell, trials) = (Shell::new(), white(3, 100));
    let last = csv(&trials).lines().last().unwrap().to_owned();
    shell.write("all.csv", csv(&trials));
    shell.write("row.csv", format!("{last}\n"));
    shell.write("column.csv", last.replace(',', "\n") + "\n");
    let expected = &shell.json("replicates all.csv --trial 2")["spectrum"];
    assert_eq!(shape(expected), [1, 6, 100]);
    for file in ["row.csv", "column.csv"] {
        assert_eq!(&shell.json(&format!("replicates {file}"))["spectrum"], expected);
    }
}

#[test]
fn dropped_trials_and_a_span_shrink_the_result_and_outliers_keep_their_numbers() {
    let (shell, mut trials) = (Shell::new(), white(20, 64));
    trials[[12, 20]] = 50.0;
    shell.write("trials.csv", csv(&trials));
    let result =
        shell.json("replicates trials.csv --rate 8 --drop 0,3 --start 1 --end 5 --trial-start -2");
    assert_eq!((shape(&result["spectrum"]), &result["start"]), (vec![18, 5, 32], &json!(-1.0)));
    assert_eq!(result["outlying_trials"], json!([10]));
    assert!(result["warnings"].to_string().contains("the outlying ones are 12"));
}

#[test]
fn each_large_array_goes_to_npy() {
    let shell = Shell::new();
    shell.write("trials.csv", csv(&white(10, 32)));
    let run = "replicates trials.csv --coherence 1 --cross-spectrum --autocovariance-lags 4";
    for array in ["spectrum", "lower", "upper", "coherence", "cross_spectrum", "autocovariance"] {
        shell.ok(&format!("{run} --array {array} --out {array}.npy"));
        let bytes = std::fs::read(shell.path(&format!("{array}.npy"))).unwrap();
        assert!(String::from_utf8_lossy(&bytes).contains("(10, 5, 32"));
    }
}

#[test]
fn faults_name_their_cause() {
    let shell = Shell::new();
    shell.write("few.csv", csv(&white(3, 32)));
    shell.write("ragged.csv", csv(&white(10, 32)) + &csv(&white(1, 30)));
    shell.fails("replicates few.csv", 1, "too few trials");
    shell.fails("replicates ragged.csv", 1, "line 11");
    shell.fails("replicates few.csv --trial 3", 1, "no trial 3");
    shell.fails("replicates few.csv --window -1:2", 1, "no events");
    shell.fails("replicates few.csv --wavelet morlet", 2, "la4 to la10");
    shell.fails("replicates few.csv --event tone", 2, "window");
    shell.fails("replicates few.csv --time-window-samples 3", 2, "paper");
    shell.fails("simulate rlsw-blocks --set between=-0.71 --out a.npy", 2, "indefinite");
}

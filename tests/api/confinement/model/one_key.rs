//! `share` and `unshare` by one key, on schemas with odd names, wide keys, diamonds and circles.

use super::*;

const SEEDS: std::ops::Range<u64> = 0..40;
const NAMES: [&str; 8] =
    ["plain", "Mixed Case", "quo\"te", "it's", "50%s $1 $$", "select", "tâche.été", "key_1"];

struct Table {
    name: String,
    keys: Vec<Key>,
    hidden: Vec<bool>,
    shared: Option<Share>,
}

struct Key {
    column: String,
    /// Table 0 holds the tablos.
    to: usize,
    /// Whether it has a second column.
    is_wide: bool,
    values: Vec<Option<usize>>,
}

#[derive(Clone, Copy)]
struct Share {
    key: usize,
    hides: bool,
}

/// Promises 21, 26 and 27.
#[tokio::test]
async fn on_any_schema_a_client_sees_just_the_rows_that_the_model_says() {
    let world = world_of_roots().await;
    let admin = world.member().await;
    let mut clients = Vec::new();
    for tablos in [vec![0], vec![1, 2, 3, 4, 5]] {
        let email = address();
        for id in &tablos {
            admin.invite(&tablo(&id.to_string()), &email).await.ok();
        }
        clients.push((world.db.account(&email).await, tablos));
    }

    let (mut seen, mut refused, mut deepest) = (0, 0, 0);
    for seed in SEEDS {
        let mut rng = Rng::with_seed(seed);
        let mut tables = generate(&mut rng);
        world.db.script(&schema(&tables)).await;
        let every_table = 1..tables.len();
        let steps: Vec<_> =
            every_table.clone().chain((0..6).map(|_| rng.usize(every_table.clone()))).collect();
        for index in steps {
            refused += usize::from(!step(&world.db, &mut tables, index, &mut rng).await);
        }

        for (index, table) in tables.iter().enumerate().skip(1) {
            let may_read = "select has_any_column_privilege('guestpass_client', $1::text, 'select')";
            assert_eq!(
                world.db.value::<bool>(may_read, &[&table.name]).await,
                table.shared.is_some(),
                "seed {seed}"
            );
            for (client, tablos) in clients.iter().filter(|_| table.shared.is_some()) {
                let expected: Vec<_> = (0..ROWS)
                    .filter(|row| sees(&tables, tablos, index, *row))
                    .map(|row| row.to_string())
                    .collect();
                let query = format!("select id::text from {} order by 1", table.name);
                assert_eq!(
                    read_as(&world.db, *client, &query).await,
                    expected,
                    "seed {seed}, {}",
                    table.name
                );
                seen += expected.len();
                deepest = deepest.max(ancestors(&tables, index).len());
            }
        }
        let findings = world.db.column::<String>("select problem from guestpass.findings()", &[]).await;
        assert_eq!(findings, [""; 0], "seed {seed}");
        world.db.script(r#"drop schema "Made Up" cascade"#).await;
    }
    assert!(
        seen > 200 && refused > 20 && deepest >= 4,
        "too tame: {seen} rows, {refused} refusals, depth {deepest}"
    );
}

fn sees(tables: &[Table], tablos: &[usize], index: usize, row: usize) -> bool {
    let table = &tables[index];
    match table.shared {
        _ if index == 0 => tablos.contains(&row),
        Some(Share { key, hides }) if !(hides && table.hidden[row]) => {
            let Key { to, values, .. } = &table.keys[key];
            values[row].is_some_and(|parent| sees(tables, tablos, *to, parent))
        }
        _ => false,
    }
}

/// The table, and those that it hangs on, up to the tablos.
fn ancestors(tables: &[Table], index: usize) -> Vec<usize> {
    let parent = |index: &usize| tables[*index].shared.map(|share| tables[*index].keys[share.key].to);
    std::iter::successors(Some(index), parent).collect()
}

/// Shares or unshares a table, in the database and in the model. False when both refuse.
async fn step(db: &Db, tables: &mut [Table], index: usize, rng: &mut Rng) -> bool {
    let (table, name) = (&tables[index], literal(&tables[index].name));
    if table.shared.is_some() && rng.u8(..5) == 0 {
        db.script(&format!("select guestpass.unshare({name})")).await;
        let below: Vec<_> =
            (0..tables.len()).filter(|other| ancestors(tables, *other).contains(&index)).collect();
        below.into_iter().for_each(|other| tables[other].shared = None);
        return true;
    }

    let leads_up = |key: &usize| {
        let line = ancestors(tables, table.keys[*key].to);
        line.last() == Some(&0) && !line.contains(&index)
    };
    let ways: Vec<_> = (0..table.keys.len()).filter(leads_up).collect();
    let (via, hides) = (rng.choice(&ways).copied().filter(|_| rng.u8(..4) > 0), rng.bool());
    let call = format!(
        "select guestpass.share({name}, via => {}, only_when => {})",
        via.map_or("null".into(), |key| literal(&table.keys[key].column)),
        if hides { "'not hidden'" } else { "null" }
    );
    let only_way = if ways.len() == 1 { Some(ways[0]) } else { None };
    let Some(key) = via.or(only_way).or(table.shared.map(|share| share.key)) else {
        assert_eq!(db.refusal(&call).await, "P0001");
        return false;
    };
    db.script(&call).await;
    tables[index].shared = Some(Share { key, hides });
    true
}

/// Each table's first key makes a chain, and the others diamonds, circles and keys to itself.
fn generate(rng: &mut Rng) -> Vec<Table> {
    let count = rng.usize(3..=7);
    let name = |rng: &mut Rng, number: usize| format!("{}{number}", NAMES[rng.usize(..NAMES.len())]);
    let mut tables =
        vec![Table { name: "public.roots".into(), keys: Vec::new(), hidden: Vec::new(), shared: None }];
    for index in 1..count {
        let keys = (0..rng.usize(1..=3)).map(|number| Key {
            column: name(rng, number),
            to: if number == 0 { index - 1 } else { rng.usize(..count) },
            is_wide: rng.u8(..4) == 0,
            values: (0..ROWS).map(|_| Some(rng.usize(..ROWS)).filter(|_| rng.u8(..8) > 0)).collect(),
        });
        let (keys, hidden) = (keys.collect(), (0..ROWS).map(|_| rng.u8(..4) == 0).collect());
        tables.push(Table {
            name: format!(r#""Made Up".{}"#, quoted(&name(rng, index))),
            keys,
            hidden,
            shared: None,
        });
    }
    tables
}

fn schema(tables: &[Table]) -> String {
    let (mut creates, mut keys) = (String::from(r#"create schema "Made Up";"#), String::new());
    for Table { name, keys: own_keys, hidden, .. } in &tables[1..] {
        creates += &format!(
            "create table {name} (id int primary key, twin int, hidden boolean, unique (id, twin));
             alter table {name} enable row level security;
             create policy careless on {name} using (true);
             insert into {name} select n - 1, 1 - n, h from unnest(array{hidden:?}) with ordinality rows (h, n);"
        );
        for (number, Key { column, to, is_wide, values }) in own_keys.iter().enumerate() {
            let (column, twin, parent) = (quoted(column), format!("twin_{number}"), &tables[*to].name);
            let values: Vec<_> =
                values.iter().map(|value| value.map_or("null".into(), |row| row.to_string())).collect();
            let (own, theirs) =
                if *is_wide { (format!("{twin}, {column}"), "twin, id") } else { (column.clone(), "id") };
            creates += &format!(
                "alter table {name} add {column} bigint, add {twin} int;
                 update {name} set {column} = (array[{}]::int[])[id + 1]; update {name} set {twin} = -{column};",
                values.join(", ")
            );
            keys += &format!("alter table {name} add foreign key ({own}) references {parent} ({theirs});");
        }
    }
    creates + &keys
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

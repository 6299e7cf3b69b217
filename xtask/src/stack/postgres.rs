//! A Postgres cluster with Supabase's roles.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use anyhow::{Result, ensure};
use rustix::process::geteuid;
use tokio_postgres::{Client, NoTls};
use uuid::Uuid;

use super::process::{Parting, tail};
use super::{Process, Tools, WorkDir, net};

const SUPERUSER: &str = "supabase_admin";
/// Postgres refuses to run as root.
const NOBODY: u32 = 65534;
const UNDER_ROOT: &str = "Under root, Postgres runs as `nobody`, who must be able to enter every directory above its programs and its data. GUESTPASS_CACHE_DIR, GUESTPASS_DATA_DIR and TMPDIR move them";

/// The default suits tests: temporary, on a free port, with fsync off.
#[derive(Clone, Debug, Default)]
pub struct PostgresOptions {
    /// Keeps the cluster here between runs, instead of in a temporary directory.
    pub keep_in: Option<PathBuf>,
    /// 0 takes a free one.
    pub port: u16,
    pub fsync: bool,
}

/// Clones share the cluster, which stops when the last of them, and of its projects, is dropped.
#[derive(Clone)]
pub struct Postgres(Arc<Cluster>);

struct Cluster {
    process: Process,
    port: u16,
    superuser_password: String,
    tools: Tools,
}

impl Postgres {
    pub async fn start(tools: &Tools, options: PostgresOptions) -> Result<Self> {
        // SIGINT is Postgres's clean shutdown; SIGQUIT skips the checkpoint.
        let (dir, parting) = match &options.keep_in {
            Some(path) => (WorkDir::kept(path)?, Parting::INTERRUPT),
            None => (WorkDir::temporary()?, Parting::QUIT),
        };
        let dir = Arc::new(dir);
        if geteuid().is_root() {
            fs::set_permissions(dir.path(), fs::Permissions::from_mode(0o711))?;
        }
        let (data, log) = (dir.path().join("data"), dir.path().join("postgres.log"));
        File::create(&log)?;
        if !data.exists() {
            init(tools, &dir, &data, &log, options.fsync).await.map_err(explain_root)?;
        }

        let port = net::port_or_free(options.port)?;
        let mut command = command(tools, "postgres");
        command.arg("-D").arg(&data).args(["-p", &port.to_string()]).args([
            "--listen_addresses=127.0.0.1",
            "--unix_socket_directories=",
            "--max_connections=400",
            "--timezone=UTC",
            "--shared_preload_libraries=pg_stat_statements",
            // Containers give /dev/shm 64 MB, which parallel queries on large tables exhaust.
            "--dynamic_shared_memory_type=mmap",
        ]);
        if !options.fsync {
            command.args(["--fsync=off", "--full_page_writes=off"]);
        }
        let postgres = Self(Arc::new(Cluster {
            superuser_password: fs::read_to_string(dir.path().join("password"))?,
            process: Process::spawn_in(&mut command, Some(&log), Some(&dir), parting)
                .map_err(explain_root)?,
            port,
            tools: tools.clone(),
        }));

        let url = postgres.superuser_url("postgres");
        let is_ready = || async { net::is_listening(port).await && connect(&url).await.is_ok() };
        postgres.0.process.wait_until("Postgres", is_ready).await?;
        let client = connect(&url).await?;
        if client.query_opt("select from pg_roles where rolname = 'anon'", &[]).await?.is_none() {
            client.batch_execute(include_str!("sql/roles.sql")).await?;
        }
        client.batch_execute(include_str!("sql/pre_request.sql")).await?;
        client.batch_execute(include_str!("sql/storage_role.sql")).await?;
        Ok(postgres)
    }

    pub fn port(&self) -> u16 {
        self.0.port
    }

    pub(super) fn tools(&self) -> &Tools {
        &self.0.tools
    }

    pub(super) fn url(&self, role: &str, database: &str) -> String {
        self.url_with_password(role, "postgres", database)
    }

    pub(super) fn superuser_url(&self, database: &str) -> String {
        self.url_with_password(SUPERUSER, &self.0.superuser_password, database)
    }

    pub(super) fn check_running(&self) -> Result<()> {
        self.0.process.check_running("Postgres")
    }

    /// Makes `name` what a new Supabase project's database is before Auth first starts.
    pub(super) async fn ensure_database(&self, name: &str, automatic_grants: bool) -> Result<()> {
        ensure!(
            name.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_'),
            "a database name takes lower-case letters, digits and `_`, unlike `{name}`"
        );
        let cluster = connect(&self.superuser_url("postgres")).await?;
        if cluster.query_opt("select from pg_database where datname = $1", &[&name]).await?.is_none() {
            cluster.batch_execute(&format!("create database \"{name}\" owner postgres")).await?;
        }

        let mut client = connect(&self.superuser_url(name)).await?;
        let transaction = client.transaction().await?;
        if transaction.query_opt("select from pg_namespace where nspname = 'auth'", &[]).await?.is_none() {
            transaction.batch_execute(include_str!("sql/database.sql")).await?;
            if !automatic_grants {
                transaction.batch_execute(include_str!("sql/no_automatic_grants.sql")).await?;
            }
        }
        Ok(transaction.commit().await?)
    }

    /// Gives the name of the copy. Postgres waits five seconds for connections to `source` to end.
    pub(super) async fn copy_database(&self, source: &str) -> Result<String> {
        let (cluster, copy) = (connect(&self.superuser_url("postgres")).await?, fresh_database_name());
        cluster
            .batch_execute(&format!("create database {copy} template \"{source}\" owner postgres"))
            .await?;
        for row in cluster.query(include_str!("sql/copy_settings.sql"), &[&source, &copy]).await? {
            cluster.batch_execute(row.get(0)).await?;
        }
        Ok(copy)
    }

    fn url_with_password(&self, role: &str, password: &str, database: &str) -> String {
        format!("postgresql://{role}:{password}@127.0.0.1:{}/{database}?sslmode=disable", self.0.port)
    }
}

/// Connects without TLS. The connection lives on the caller's runtime.
pub async fn connect(url: &str) -> Result<Client> {
    let (client, connection) = tokio_postgres::connect(url, NoTls).await?;
    tokio::spawn(connection);
    Ok(client)
}

pub(super) fn fresh_database_name() -> String {
    format!("project_{}", Uuid::new_v4().simple())
}

/// Builds the cluster under another name, so that an interrupted run is never taken for a whole one.
async fn init(tools: &Tools, dir: &Arc<WorkDir>, data: &Path, log: &Path, fsync: bool) -> Result<()> {
    let staging = data.with_extension("partial");
    if staging.exists() {
        fs::remove_dir_all(&staging)?;
    }
    fs::create_dir(&staging)?;
    // A superuser can run programs as us, so other users of this machine must not know its password.
    let password = dir.path().join("password");
    let mut file = File::options().create(true).write(true).truncate(true).mode(0o600).open(&password)?;
    write!(file, "{}", Uuid::new_v4().simple())?;
    if geteuid().is_root() {
        chown(&staging, Some(NOBODY), Some(NOBODY))?;
        chown(&password, Some(NOBODY), Some(NOBODY))?;
    }

    let mut initdb = command(tools, "initdb");
    initdb.arg("-D").arg(&staging).arg("--pwfile").arg(password).args([
        "--username",
        SUPERUSER,
        // SCRAM's client half is slow in an unoptimised build, and this never leaves loopback.
        "--auth=password",
        "--encoding=UTF8",
        // Text sorts as on a hosted project, whichever locales this machine has.
        "--locale=C",
        "--locale-provider=icu",
        "--icu-locale=en-US",
    ]);
    if !fsync {
        initdb.arg("--no-sync");
    }
    let process = Process::spawn_in(&mut initdb, Some(log), Some(dir), Parting::KILL)?;
    ensure!(process.wait().await?.success(), "initdb failed:\n{}", tail(&process.log()));
    Ok(fs::rename(staging, data)?)
}

fn command(tools: &Tools, program: &str) -> Command {
    let mut command = Command::new(tools.postgres().join("bin").join(program));
    command
        .env_clear()
        .env("LD_LIBRARY_PATH", tools.postgres().join("lib"))
        .env("LC_ALL", "C")
        .current_dir("/");
    if geteuid().is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
    command
}

fn explain_root(error: anyhow::Error) -> anyhow::Error {
    if geteuid().is_root() && format!("{error:#}").contains("Permission denied") {
        return error.context(UNDER_ROOT);
    }
    error
}

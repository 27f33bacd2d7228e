// Undoes what action.sh installed, and puts back the installation that it replaced. It left their paths in this folder.
const { execFileSync } = require('node:child_process');
const { existsSync, readFileSync, rmSync } = require('node:fs');
const { dirname, join } = require('node:path');

const noted = (name) => {
  const file = join(__dirname, name);
  return existsSync(file) ? readFileSync(file, 'utf8').split('\n')[0] : '';
};
const program = (folder) => join(folder, 'lavasync.exe');
const present = (folder) => folder !== '' && existsSync(program(folder));
const lavasync = (folder, ...words) => {
  const said = execFileSync(program(folder), words, { encoding: 'utf8' });
  process.stdout.write(said);
  return said;
};

const ours = noted('folder');
if (present(ours)) {
  const wasInstalled = lavasync(ours, 'uninstall', '--this-copy').includes('Uninstalled');
  if (wasInstalled && present(noted('replaced'))) lavasync(noted('replaced'), 'install');
  try {
    rmSync(dirname(ours), { recursive: true });
  } catch (error) {
    console.log(`::warning::lavasync is uninstalled, but its files stay: ${error.message}`);
  }
}

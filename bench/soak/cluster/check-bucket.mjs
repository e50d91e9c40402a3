/** The bucket must hold each file that a version or a cursor names, and none that the state has lost track of. */
export async function checkBucket({ bucket, project }) {
  const paths = async (sql) => new Set((await project.query(sql)).map(({ path }) => `datasets/${path}`));
  const named = await paths(`SELECT path FROM dataset_files UNION
    SELECT json_array_elements(fingerprint::json #> '{memory,files}') ->> 'path' FROM consumed WHERE name = '(cursor)'`);
  const toSweep = await paths('SELECT path FROM loose_files');
  const found = new Set(await bucket.keys('datasets/'));
  return [
    ...[...named].filter((key) => !found.has(key)).map((key) => `Lost object: ${key}`),
    ...[...found].filter((key) => !named.has(key) && !toSweep.has(key)).map((key) => `Stray object: ${key}`),
  ];
}

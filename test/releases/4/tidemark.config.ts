export default { retention: { runs: '36000d', logs: '36000d', versions: '36000d' } };

import { train } from '@autopipe/sdk';
import pg from 'pg';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
const { rows } = await pool.query<{ area: string; lift: boolean; rent: string }>('SELECT area, lift, rent FROM flats');
await pool.end();

const { model } = await train(rows, { target: 'rent', task: 'regression' });
const rent: number = model.predict({ area: 60, lift: true }).prediction;
console.log(rent.toFixed(2));

"""Writes folders with Spark, and prints what Spark reads from our Parquet file."""
import json
import sys

from pyspark.ml.linalg import Vectors
from pyspark.sql import SparkSession, functions as F

folder = sys.argv[1]
spark = (SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
         .config("spark.sql.session.timeZone", "UTC").getOrCreate())
flat = spark.sql("""select * from values
    (1, 9007199254740993L, 19.99BD, timestamp'2024-03-25 01:02:03.000004', 'a/b=c %', date'2024-02-29'),
    (2, null, null, null, null, date'2024-02-29'),
    (3, -1L, 5BD, timestamp'1969-12-31 23:59:59.999999', '00501', date'1999-01-01') as t(id, big, price, at, city, day)""")
flat = flat.withColumn("price", F.col("price").cast("decimal(38,18)"))
flat.write.partitionBy("city", "day").parquet(f"{folder}/parquet")
flat.write.partitionBy("city", "day").option("compression", "gzip").json(f"{folder}/json", timestampFormat="yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX")
flat.write.partitionBy("city", "day").csv(f"{folder}/csv", header=True, timestampFormat="yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX")
numbers = spark.sql("""select id, if(id % 7 = 0, null, id * id % 1009 / 4) price,
    if(id % 11 = 0, null, concat('city ', id % 13)) city from range(40000)""")
for codec in ["uncompressed", "snappy", "gzip", "lz4", "lz4_raw", "zstd"]:
    numbers.write.parquet(f"{folder}/{codec}", compression=codec)
spark.sql("""select interval '2 10' day to hour wait, interval '1-2' year to month term,
    named_struct('n', 5L, 'waits', array(interval '1.5' second)) inner""").write.parquet(f"{folder}/intervals")
vectors = spark.createDataFrame([(Vectors.dense(1, 2, 3), [1]), (Vectors.sparse(3, [2], [0.5]), []), (None, None)], ["features", "list"])
vectors.write.parquet(f"{folder}/vectors")
spark.conf.set("spark.sql.parquet.writeLegacyFormat", "true")
vectors.write.parquet(f"{folder}/legacy")

ours = spark.read.parquet(f"{folder}/ours.parquet")
rows = ours.withColumn("at", F.unix_micros("at").cast("string")).withColumn("big", F.col("big").cast("string"))
print(json.dumps({"types": dict(ours.dtypes), "rows": [json.loads(row) for row in rows.toJSON().collect()]}))

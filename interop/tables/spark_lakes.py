"""Writes tables with Spark, and prints what Spark reads back from each: spark_lakes.py FOLDER JARS delta|iceberg...

Iceberg's warehouse is a relative path, so that no table names the place where it was written.
"""
import glob
import json
import os
import sys

from pyspark.sql import SparkSession

folder, jars, *kinds = sys.argv[1:]
os.chdir(folder)
spark = SparkSession.builder.master("local[1]").config(map={
    "spark.driver.extraClassPath": ":".join(glob.glob(f"{jars}/delta-*.jar") + glob.glob(f"{jars}/iceberg-*.jar")),
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension,org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    "spark.sql.catalog.ice": "org.apache.iceberg.spark.SparkCatalog",
    "spark.sql.catalog.ice.type": "hadoop",
    "spark.sql.catalog.ice.warehouse": "iceberg",
    "spark.sql.catalog.ice.cache-enabled": "false",
    "spark.sql.warehouse.dir": "delta",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.codegen.wholeStage": "false",
    "spark.databricks.delta.snapshotPartitions": "1",
    "spark.ui.enabled": "false",
}).getOrCreate()
sql = spark.sql
cases = {}


def case(name, path, query, **options):
    rows = [json.loads(row) for row in sql(query).toJSON().collect()]
    cases[name] = {"path": path, "options": options, "rows": rows}


def checkpoint(table):
    log = spark._jvm.org.apache.spark.sql.delta.DeltaLog.forTable(spark._jsparkSession, f"{os.getcwd()}/delta/{table}")
    log.checkpoint()


def forget_commits(table, count):
    for version in range(count):
        os.remove(f"delta/{table}/_delta_log/{version:020}.json")


def delta_tables():
    vectors = "'delta.enableDeletionVectors' = 'true'"
    # Enough rows for several batches, and for each kind of container in a bitmap: runs, a bitset and an array.
    sql(f"create table long using delta tblproperties ({vectors}, 'delta.randomizeFilePrefixes' = 'true') as select id from range(200000)")
    sql("delete from long where id between 10 and 60000 or (id between 65536 and 131071 and id % 3 = 0) or id in (140000, 199999)")
    case("Delta, a long deletion vector", "delta/long", "select id from long")

    sql(f"""create table sales using delta partitioned by (city)
        tblproperties ({vectors}, 'delta.checkpointPolicy' = 'v2', 'delta.columnMapping.mode' = 'name')
        as select id, if(id % 2 = 0, 'Graz', 'Porto') city, id * 1.5D amount, parse_json('[1]') extra from range(8)""")
    sql("delete from sales where id in (1, 2)")
    case("Delta, a past version", "delta/sales", "select id, city, amount from sales", version=1)
    checkpoint("sales")
    forget_commits("sales", 1)
    sql("delete from sales where id = 4")
    case("Delta, a v2 checkpoint in JSON and a variant", "delta/sales", "select id, city, amount from sales")

    spark.conf.set("spark.databricks.delta.checkpoint.partSize", "2")
    spark.conf.set("spark.databricks.delta.checkpointV2.topLevelFileFormat", "parquet")
    for table, policy in [("parts", "classic"), ("sidecars", "v2")]:
        sql(f"""create table {table} using delta partitioned by (key)
            tblproperties ({vectors}, 'delta.checkpointPolicy' = '{policy}', 'delta.enableTypeWidening' = 'true')
            as select id, id % 3 key, cast(id as int) n from range(9)""")
        sql(f"delete from {table} where id = 4")
        sql(f"alter table {table} alter column n type decimal(14, 2)")
        checkpoint(table)
        forget_commits(table, 2)
        case(f"Delta, a {policy} checkpoint in several files", f"delta/{table}", f"select * from {table}")
    assert len(glob.glob("delta/parts/_delta_log/*.checkpoint.*.*.parquet")) > 1
    assert len(glob.glob("delta/sidecars/_delta_log/_sidecars/*.parquet")) > 1


def delete_by_value(name, column, values, partition=None):
    """Spark reads equality deletes but writes none, so they are written by Iceberg's own library, as Flink does."""
    iceberg = spark._jvm.org.apache.iceberg
    table = iceberg.spark.Spark3Util.loadIcebergTable(spark._jsparkSession, f"ice.db.{name}")
    names = spark._jvm.java.util.ArrayList([column])
    keys = table.schema().select(names)
    ids = spark.sparkContext._gateway.new_array(spark._jvm.int, 1)
    ids[0] = table.schema().findField(column).fieldId()
    place = None
    if partition is not None:
        place = iceberg.data.GenericRecord.create(table.spec().partitionType())
        place.set(0, partition)
    file = table.io().newOutputFile(f"{table.location()}/data/by-value-{table.currentSnapshot().sequenceNumber()}.parquet")
    factory = iceberg.data.GenericAppenderFactory(table.schema(), table.spec(), ids, keys, None)
    writer = factory.newEqDeleteWriter(iceberg.encryption.EncryptedFiles.plainAsEncryptedOutput(file), iceberg.FileFormat.PARQUET, place)
    for value in values:
        record = iceberg.data.GenericRecord.create(keys)
        record.set(0, value)
        writer.write(record)
    writer.close()
    table.newRowDelta().addDeletes(writer.toDeleteFile()).commit()


def iceberg_tables():
    rows = "select id, if(id % 2 = 0, 'Graz', 'Porto') city, nullif(concat('k', id % 4), 'k3') code from range"
    for name, version, more in [("positions", 2, ""), ("shared", 2, ", 'write.delete.granularity' = 'partition'"), ("vectors", 3, "")]:
        table = f"ice.db.{name}"
        sql(f"""create table {table} using iceberg partitioned by (city)
            tblproperties ('format-version' = '{version}', 'write.delete.mode' = 'merge-on-read', 'write.update.mode' = 'merge-on-read'{more})
            as {rows}(8)""")
        if name == "shared":
            sql(f"insert into {table} {rows}(8, 16)")
        sql(f"delete from {table} where id in (1, 2, 9)")
        sql(f"update {table} set code = 'new' where id = 4")
        assert sql(f"select * from {table}.delete_files").count() > 0
        case(f"Iceberg {version}, {name}", f"iceberg/db/{name}", f"select * from {table}")
    sql("alter table ice.db.shared set tblproperties ('format-version' = '3')")
    cases["Iceberg 2, shared"]["path"] = max(glob.glob("iceberg/db/shared/metadata/v*.json"), key=os.path.getmtime)
    sql("delete from ice.db.shared where id = 3")
    case("Iceberg, position deletes and then vectors", "iceberg/db/shared", "select * from ice.db.shared")

    sql(f"create table ice.db.values using iceberg partitioned by (city) as {rows}(8)")
    delete_by_value("values", "code", ["k0", "k1"], partition="Graz")
    sql("alter table ice.db.values drop partition field city")
    delete_by_value("values", "code", [None])
    sql(f"insert into ice.db.values {rows}(8, 12)")
    sql("alter table ice.db.values rename column code to label")
    case("Iceberg, equality deletes", "iceberg/db/values", "select * from ice.db.values")

    sql("""create table ice.db.times using iceberg partitioned by (at, local, day, price) as select 1L id,
        timestamp'1969-12-31 23:59:59.123' at, timestamp_ntz'2024-03-25 01:02:03.456' local, date'2024-02-29' day, 19.99BD price""")
    case("Iceberg, partitions of times", "iceberg/db/times", "select id, at, cast(local as timestamp) local, day, price from ice.db.times")


for kind in kinds:
    {"delta": delta_tables, "iceberg": iceberg_tables}[kind]()
json.dump(cases, sys.stdout)

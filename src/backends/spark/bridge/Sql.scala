package org.apache.spark.tspark

import java.util.concurrent.Executors

import scala.collection.JavaConverters._
import scala.collection.mutable
import scala.concurrent.{ExecutionContext, Future}

import org.apache.hadoop.fs.FileSystem
import org.apache.spark.SparkContext
import org.apache.spark.sql.{DataFrame, Encoders, Observation, Row, SparkSession}
import org.apache.spark.sql.functions.{col, count, expr, lit, struct, to_json}
import org.apache.spark.sql.types.StructType
import org.apache.spark.util.ThreadUtils

/** Spark SQL for sql/spark/engine.ts. A statement blocks, so statements have a thread to themselves. */
final class Sql {
  private val JobGroup = "tspark-sql"
  /** Executors list more paths than this, and leave out in silence those that they cannot see. */
  private val MostListedByDriver = "spark.sql.sources.parallelPartitionDiscovery.threshold"
  private val All = Int.MaxValue.toString
  private val PageCharacters = 1 << 20
  private val thread = ExecutionContext.fromExecutor(Executors.newSingleThreadExecutor(ThreadUtils.namedThreadFactory(JobGroup)))
  private val cursors = mutable.Map[String, Iterator[String]]()
  private var cursorCount = 0
  private var spark: SparkSession = _

  def answer(request: List[String]): Future[String] =
    if (request.tail == List("cancel")) {
      SparkContext.getActive.foreach(_.cancelJobGroup(JobGroup))
      Future.successful("")
    } else Future {
      if (spark == null) {
        val builder = SparkSession.builder()
        spark = (if (request.head == "hive") builder.enableHiveSupport() else builder).getOrCreate()
        if (FileSystem.getDefaultUri(spark.sparkContext.hadoopConfiguration).getScheme == "file") spark.conf.set(MostListedByDriver, All)
      }
      spark.sparkContext.setCallSite("SQL")
      spark.sparkContext.setJobGroup(JobGroup, "SQL")
      run(request.tail)
    }(thread)

  private def run(request: List[String]): String = request match {
    case "define" :: view :: source :: details =>
      val rows = if (details.exists(_.contains("file:"))) withSetting(MostListedByDriver, All)(read(source, details)) else read(source, details)
      if (rows.schema.nonEmpty) withDistinctNames(rows).createOrReplaceTempView(view)
      withDistinctNames(rows).schema.json
    case List("hasTable", name) => spark.catalog.tableExists(name).toString
    case List("partitionColumns", name) => spark.catalog.listColumns(name).collect().filter(_.isPartition).map(_.name).mkString("\n")
    case "configure" :: settings =>
      settings.grouped(2).foreach(pair => spark.conf.set(pair.head, pair(1)))
      ""
    case "open" :: how :: query :: types =>
      val rows = rendered(query)
      val cells = types.zipWithIndex.map { case (name, i) => col(s"c$i").cast(name).as(s"c$i") }
      val lines = rows.toDF(rows.columns.indices.map(i => s"c$i"): _*).select(to_json(struct(cells: _*))).as(Encoders.STRING)
      cursorCount += 1
      cursors(cursorCount.toString) = if (how == "streamed") lines.toLocalIterator().asScala else lines.collect().iterator
      cursorCount.toString
    case List("fetch", cursor) =>
      val (lines, page) = (cursors(cursor), new StringBuilder)
      while (page.length < PageCharacters && lines.hasNext) page.append(if (page.isEmpty) "" else "\n").append(lines.next())
      page.toString
    case List("close", cursor) =>
      cursors -= cursor
      ""
    case List("uncache", query) =>
      rendered(query).unpersist()
      ""
    case List("explain", query) => rendered(query).queryExecution.simpleString
    case "write" :: query :: folder :: mode :: partitionBy =>
      val written = Observation()
      val rows = rendered(query).observe(written, count(lit(1)).as("rows"))
      writer(rows, partitionBy).option("partitionOverwriteMode", if (mode == "overwrite") "dynamic" else "static").mode(mode).parquet(folder)
      written.get.getOrElse("rows", 0).toString
    case "saveTable" :: query :: name :: mode :: partitionBy =>
      writer(rendered(query), partitionBy).format("parquet").mode(mode).saveAsTable(name)
      ""
    case List("insert", query, name, mode, overwrites) =>
      val key = "spark.sql.sources.partitionOverwriteMode"
      withSetting(key, if (overwrites.isEmpty) spark.conf.get(key) else overwrites)(rendered(query).write.mode(mode).insertInto(name))
      ""
    case _ => throw new IllegalArgumentException(s"Unknown request: $request")
  }

  private def read(source: String, details: List[String]): DataFrame = source match {
    case "statement" =>
      val args = details.tail.grouped(2).map(pair => pair.head -> expr(pair(1))).toList
      if (args.nonEmpty && args.head._1 == "0") spark.sql(details.head, args.map(_._2).toArray[Any])
      else spark.sql(details.head, args.toMap[String, Any])
    case "query" => rendered(details.head)
    case "cached" => rendered(details.head).cache()
    case "table" => spark.table(details.head)
    case "parquet" => spark.read.parquet(details: _*)
    case "parts" => inOrder(StructType.fromDDL(details.head), details.tail)
    case "sideBySide" =>
      val List(left, right) = details.map(rendered)
      val List(first, second) = List(left, right).map(_.rdd.zipWithIndex().map(_.swap))
      val rows = first.join(second).sortByKey().values.map { case (a, b) => Row.fromSeq(a.toSeq ++ b.toSeq) }
      spark.createDataFrame(rows, StructType(left.schema ++ right.schema))
  }

  /** Spark would read the largest file first. */
  private def inOrder(schema: StructType, paths: List[String]): DataFrame = paths match {
    case Nil => spark.createDataFrame(new java.util.ArrayList[Row], schema)
    case List(path) => spark.read.schema(schema).parquet(path)
    case _ => inOrder(schema, paths.take(paths.length / 2)).union(inOrder(schema, paths.drop(paths.length / 2)))
  }

  /** A query that tspark wrote, in which what looks like a variable is part of a user's name or value. */
  private def rendered(query: String): DataFrame = withSetting("spark.sql.variable.substitute", "false")(spark.sql(query))

  private def withSetting[T](key: String, value: String)(work: => T): T = {
    val before = spark.conf.get(key)
    spark.conf.set(key, value)
    try work finally spark.conf.set(key, before)
  }

  /** A view cannot have one name twice. */
  private def withDistinctNames(rows: DataFrame): DataFrame = {
    val taken = mutable.Set[String]()
    val names = rows.columns.map(name => Iterator.from(1).map(n => if (n == 1) name else s"${name}_$n").find(n => taken.add(n.toLowerCase)).get)
    if (names.sameElements(rows.columns)) rows else rows.toDF(names.toSeq: _*)
  }

  private def writer(rows: DataFrame, partitionBy: List[String]) =
    if (partitionBy.isEmpty) rows.write else rows.write.partitionBy(partitionBy: _*)
}

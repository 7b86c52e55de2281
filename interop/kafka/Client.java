import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.*;
import java.nio.file.*;
import java.time.Duration;
import java.util.*;
import java.util.concurrent.Future;
import java.util.stream.*;
import org.apache.kafka.clients.admin.*;
import org.apache.kafka.clients.consumer.*;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.serialization.*;

/**
 * Kafka's own client, so that the tests' writer and reader share no code with the scorer. It takes one command a line,
 * with tabs between the words, and answers each with one line. In a file of messages, bytes are base64 and null is "-".
 */
public class Client {
  static String bootstrap;
  static Admin admin;

  public static void main(String[] args) throws Exception {
    bootstrap = args[0];
    admin = Admin.create(Map.of("bootstrap.servers", bootstrap));
    var input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      try {
        System.out.println("ok " + run(line.split("\t")));
      } catch (Exception error) {
        System.out.println("failed " + error.toString().replace('\n', ' '));
      }
    }
    System.exit(0);
  }

  static Object run(String[] words) throws Exception {
    String topic = words[1];
    return switch (words[0]) {
      case "create" -> {
        var settings = Arrays.stream(words).skip(3).map(word -> word.split("=")).collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
        yield admin.createTopics(List.of(new NewTopic(topic, Integer.parseInt(words[2]), (short) 1).configs(settings))).all().get();
      }
      case "place" -> {
        var replicas = IntStream.range(2, words.length).boxed().collect(Collectors.toMap(at -> at - 2, at -> List.of(Integer.parseInt(words[at]))));
        admin.createTopics(List.of(new NewTopic(topic, replicas))).all().get();
        yield replicas.size();
      }
      case "open" -> admin.listTransactions().all().get().stream().filter(one -> !one.state().toString().matches("Complete.*|Empty")).count();
      case "abort" -> admin.fenceProducers(admin.listTransactions().all().get().stream().map(TransactionListing::transactionalId).filter(id -> id.startsWith(topic + ".")).toList()).all().get();
      case "evict" -> {
        if (!admin.describeConsumerGroups(List.of(topic)).all().get().get(topic).members().isEmpty())
          admin.removeMembersFromConsumerGroup(topic, new RemoveMembersFromConsumerGroupOptions()).all().get();
        yield 1;
      }
      case "seek" -> admin.alterConsumerGroupOffsets(topic, Map.of(new TopicPartition(topic, 0), new OffsetAndMetadata(Long.parseLong(words[2])))).all().get();
      case "grow" -> admin.createPartitions(Map.of(topic, NewPartitions.increaseTo(Integer.parseInt(words[2])))).all().get();
      case "trim" -> admin.deleteRecords(Map.of(new TopicPartition(topic, 0), RecordsToDelete.beforeOffset(Long.parseLong(words[2])))).all().get();
      case "end" -> ends(topic).values().stream().mapToLong(offset -> offset).sum();
      case "committed" -> admin.listConsumerGroupOffsets(words[1]).partitionsToOffsetAndMetadata().get().values().stream().mapToLong(OffsetAndMetadata::offset).sum();
      case "write" -> write(topic, Path.of(words[2]), words[3], words[4].equals("true"));
      case "read" -> read(topic, Path.of(words[2]), words[3]);
      default -> throw new IllegalArgumentException(words[0]);
    };
  }

  static Map<TopicPartition, Long> ends(String topic) throws Exception {
    var partitions = admin.describeTopics(List.of(topic)).allTopicNames().get().get(topic).partitions();
    var wanted = partitions.stream().collect(Collectors.toMap(each -> new TopicPartition(topic, each.partition()), each -> OffsetSpec.latest()));
    return admin.listOffsets(wanted).all().get().entrySet().stream().collect(Collectors.toMap(Map.Entry::getKey, entry -> entry.getValue().offset()));
  }

  static byte[] decode(String text) {
    return text.equals("-") ? null : Base64.getDecoder().decode(text);
  }

  static String encode(byte[] bytes) {
    return bytes == null ? "-" : Base64.getEncoder().encodeToString(bytes);
  }

  /** A line is a key, a value, and pairs of header name and value; or, in transactions, "commit" or "abort". */
  static int write(String topic, Path file, String codec, boolean transactional) throws Exception {
    var settings = new HashMap<String, Object>(Map.of("bootstrap.servers", bootstrap, "compression.type", codec, "batch.size", 65536, "max.request.size", 5_000_000));
    if (transactional) settings.put("transactional.id", topic);
    var sent = new ArrayList<Future<RecordMetadata>>();
    try (var producer = new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
      if (transactional) {
        producer.initTransactions();
        producer.beginTransaction();
      }
      for (String line : Files.readAllLines(file)) {
        String[] parts = line.split("\t", -1);
        if (parts.length == 1) {
          producer.flush();
          if (line.equals("commit")) producer.commitTransaction();
          else producer.abortTransaction();
          producer.beginTransaction();
          continue;
        }
        var message = new ProducerRecord<>(topic, decode(parts[0]), decode(parts[1]));
        for (int at = 2; at < parts.length; at += 2) message.headers().add(new String(decode(parts[at]), UTF_8), decode(parts[at + 1]));
        sent.add(producer.send(message));
      }
    }
    for (var each : sent) each.get();
    return sent.size();
  }

  /** Reads to the end, so under read_committed it waits for every open transaction. */
  static int read(String topic, Path file, String isolation) throws Exception {
    var ends = ends(topic);
    var lines = new ArrayList<String>();
    Map<String, Object> settings = Map.of("bootstrap.servers", bootstrap, "isolation.level", isolation, "max.poll.records", 10000, "fetch.max.wait.ms", 20);
    try (var consumer = new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      consumer.assign(ends.keySet());
      consumer.seekToBeginning(ends.keySet());
      while (ends.entrySet().stream().anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
        for (var message : consumer.poll(Duration.ofMillis(100))) {
          var line = new StringJoiner("\t").add("" + message.partition()).add("" + message.offset()).add(encode(message.key())).add(encode(message.value()));
          for (Header header : message.headers()) line.add(encode(header.key().getBytes(UTF_8))).add(encode(header.value()));
          lines.add(line.toString());
        }
      }
    }
    Files.write(file, lines);
    return lines.size();
  }
}

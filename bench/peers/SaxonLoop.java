// Usage: java -cp Saxon-HE.jar SaxonLoop.java QUERIES MESSAGES OUTPUT ROUNDS
//
// Runs each compiled query on each message, and prints the CPU seconds of the fastest round, less
// those of the garbage collector. QUERIES has a line ID<TAB>XQUERY for each. The messages are
// separated by NUL, and parsed beforehand. OUTPUT gets ID<TAB>XML<NUL> for each result.

import java.io.BufferedWriter;
import java.io.FilterWriter;
import java.io.StringReader;
import java.io.Writer;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.xml.transform.stream.StreamSource;
import net.sf.saxon.s9api.Processor;
import net.sf.saxon.s9api.Serializer;
import net.sf.saxon.s9api.XQueryEvaluator;
import net.sf.saxon.s9api.XdmItem;
import net.sf.saxon.s9api.XdmNode;

class SaxonLoop {
  record Query(String id, XQueryEvaluator evaluator) {}

  static final Processor processor = new Processor(false);

  public static void main(String[] arguments) throws Exception {
    System.setProperty("javax.xml.accessExternalDTD", "");
    List<Query> queries = new ArrayList<>();
    for (String line : Files.readAllLines(Path.of(arguments[0]))) {
      String[] fields = line.split("\t", 2);
      queries.add(new Query(fields[0], processor.newXQueryCompiler().compile(fields[1]).load()));
    }
    List<XdmNode> messages = new ArrayList<>();
    for (String xml : Files.readString(Path.of(arguments[1])).split("\0")) {
      messages.add(processor.newDocumentBuilder().build(new StreamSource(new StringReader(xml))));
    }
    long fastest = Long.MAX_VALUE;
    for (int round = Integer.parseInt(arguments[3]); round > 0; --round) {
      long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
      try (BufferedWriter out = Files.newBufferedWriter(Path.of(arguments[2]))) {
        loop(queries, messages, out);
      }
      long end = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
      fastest = Math.min(fastest, end - start);
    }
    System.out.println(fastest / 1e9);
  }

  static void loop(List<Query> queries, List<XdmNode> messages, Writer out) throws Exception {
    // The serializer flushes after each node, which would cost a system call.
    Serializer serializer = processor.newSerializer(new FilterWriter(out) {
      @Override
      public void flush() {}
    });
    serializer.setOutputProperty(Serializer.Property.METHOD, "xml");
    serializer.setOutputProperty(Serializer.Property.OMIT_XML_DECLARATION, "yes");
    for (XdmNode message : messages) {
      for (Query query : queries) {
        query.evaluator().setContextItem(message);
        for (XdmItem item : query.evaluator()) {
          out.write(query.id() + '\t');
          serializer.serializeNode((XdmNode) item);
          out.write('\0');
        }
      }
    }
  }
}

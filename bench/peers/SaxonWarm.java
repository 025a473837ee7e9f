// Times XQueries in Saxon-HE on one document that it holds in memory.
// Usage: SaxonWarm DOCUMENT QUERIES BUDGET TIMEOUT. For each line of QUERIES it prints the mean
// seconds of a warm evaluation, a tab and the answer; or a dash, a tab and "timeout".

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.FutureTask;
import net.sf.saxon.s9api.Processor;
import net.sf.saxon.s9api.XQueryEvaluator;
import net.sf.saxon.s9api.XdmNode;

public class SaxonWarm {
  private static String answer(Processor saxon, XdmNode document, String query) throws Exception {
    XQueryEvaluator evaluator = saxon.newXQueryCompiler().compile(query).load();
    evaluator.setContextItem(document);
    return evaluator.evaluateSingle().getStringValue();
  }

  private static double meanSeconds(Processor saxon, XdmNode document, String query, double budget)
      throws Exception {
    long start = System.nanoTime();
    int runs = 0;
    for (; runs == 0 || System.nanoTime() - start < budget * 1e9; runs++) {
      answer(saxon, document, query);
    }
    return (System.nanoTime() - start) / 1e9 / runs;
  }

  // Saxon cannot be interrupted, so a query that is too slow has its thread stopped.
  @SuppressWarnings({"deprecation", "removal"})
  public static void main(String[] arguments) throws Exception {
    Processor saxon = new Processor(false);
    XdmNode document = saxon.newDocumentBuilder().build(new File(arguments[0]));
    double budget = Double.parseDouble(arguments[2]);
    for (String query : Files.readAllLines(Path.of(arguments[1]))) {
      long start = System.nanoTime();
      FutureTask<String> first = new FutureTask<>(() -> answer(saxon, document, query));
      Thread thread = new Thread(first);
      thread.start();
      thread.join(Long.parseLong(arguments[3]) * 1000);
      if (thread.isAlive()) {
        thread.stop();
        System.out.println("-\ttimeout");
        continue;
      }
      String answer = first.get();
      double seconds = (System.nanoTime() - start) / 1e9;
      // A run of over a second has warmed itself.
      if (seconds < 1) {
        meanSeconds(saxon, document, query, budget);
        seconds = meanSeconds(saxon, document, query, budget);
      }
      System.out.println(seconds + "\t" + answer);
    }
  }
}

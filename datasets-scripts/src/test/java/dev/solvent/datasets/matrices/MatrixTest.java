package dev.solvent.datasets.matrices;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.solvent.testing.PublicData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MatrixTest {
  private static final double[] CLEAN = {1.5, -2, 0.25, 4000};

  @TempDir Path folder;

  private Path file(String text) throws IOException {
    return Files.writeString(Files.createTempFile(folder, "matrix", ".txt"), text);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1.5,-2\n0.25,4000",
        "1.5,-2\r\n0.25,4e3\r\n\r\n",
        "1.5,-2\r0.25,4000\r",
        "1.5\t-2\n.25\t4000\n",
        "  1.5   -2\n  0.25  4.0D+03\n",
        "1,5;-2\n0,25;4.000\n",
        "1,5\t-2\n0,25\t4000",
        "1,5 -2\n0,25 4000",
        "\"1,5\",-2\n\"0,25\",4000",
        "1.5,−2\n25%,\"4,000\"",
        "1.5, (2) ,\n0.25, 4000,\n",
        "sep=;\n1.5;-2\n0.25;4000",
        "# note\n1.5,-2\n\n,\n0.25,4000",
        "a,b\n1.5,-2\n0.25,4000",
        "Results of 2024\n\na,b\n1.5,-2\n0.25,4000",
        "Results,\n1.5,-2\n0.25,4000",
        "x,1.5,-2\ny,0.25,4000",
        ",a,b\nx,1.5,-2\ny,0.25,4000",
        ",0,1\n0,1.5,-2\n1,0.25,4000",
        "id,a,b\n7,1.5,-2\n9,0.25,4000",
        "\"a\" \"b\"\n\"1\" 1.5 -2\n\"2\" 0.25 4000",
        "Id,a,b,class\n1,1.5,-2,c1\n2,0.25,4000,none",
        "class,a,b,user_id\nx,1.5,-2,7\ny,0.25,4000,8",
        "name,a,b,note\nann,1.5,-2,odd\nbob,0.25,4000,",
        "1.5\t -2\n0.25\t\t4000",
        "1.5 -2 # first\n0.25 4000",
        "a,b\n-,-\n1.5,-2\n0.25,4000",
        ",Unnamed: 0,a,b\n0,0,1.5,-2\n1,1,0.25,4000",
        "sample,2001,2002,kind\n7,1.5,-2,x\n9,0.25,4000,y",
        "@relation r\n@attribute a real\n@attribute 'b c' real\n@attribute k {x,y}\n@data\n1.5,-2,x\n0.25,4000,y",
        "# name: n\n# type: scalar\n3\n\n# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 1.5 -2\n 0.25 4000\n",
        "# name: A\n# type: float matrix\n# ndims: 2\n 2 2\n 1.5\n 0.25\n -2\n 4000\n",
        "# name: A\n# type: sparse matrix\n# nnz: 4\n# rows: 2\n# columns: 2\n1 1 1.5\n2 1 0.25\n1 2 -2\n2 2 4000",
        "NO,NO2\n1.5,-2\n0.25,4000",
        "2019,2020\n1.5,-2\n0.25,4000",
        "user,31,12\nann,1.5,-2\nbob,0.25,4000",
        ",101,205\n7,1.5,-2\n9,0.25,4000",
        "no,1.5,-2\nyes,0.25,4000",
        "a,b,label\n1.5,-2,0\n0.25,4000,1",
        "a,class,b,note\n1.5,x,-2,checked\n0.25,y,4000,odd",
        ",id,b\nid,1.5,-2\nb,0.25,4000",
        "id,name,a,b\n7,ann,1.5,-2\n9,bob,0.25,4000",
        "name,a,class,b\nann,1.5,x,-2\nbob,0.25,y,4000",
        "\"a\" \"b\" \"class\"\n\"3\" 1.5 -2 \"x\"\n\"8\" 0.25 4000 \"y\"",
        ",0,1\n7,1.5,-2\n2,0.25,4000",
        "#,a,b\n1,1.5,-2\n2,0.25,4000",
        "# a,b\n1.5,-2\n#9,9\n0.25,4000\n% end",
        "item,a,b\n% fat,1.5,-2\n\"#2\",0.25,4000",
        "userId,5,10\n1,1.5,-2\n2,0.25,4000",
        "Growth,,\ncountry,2020,2015\nx,1.5,-2\ny,0.25,4000",
        "year,2019,2020\nx,1.5,-2\ny,0.25,4000",
        ",,\n,a,b\n,1.5,-2\n,0.25,4000",
        "Title\nname;first one;second one\nNew York;1,5;-2\nLos Angeles;0,25;4000",
        "%%MatrixMarket matrix array real general\n% note\n2 2\n1.5\n0.25\n-2\n4000\n",
        "%%MatrixMarket matrix coordinate real general\n2 2 5\n1 1 1\n2 2 4000\n1 2 -2\n2 1 .25\n1 1 .5"
      })
  void aTableIsReadHoweverItWasSaved(String text) throws IOException {
    for (String encoding : List.of("UTF-8", "UTF-16", "UTF-16LE", "x-UTF-16LE-BOM", "UTF-32LE")) {
      Matrix matrix =
          Matrix.read(
              Files.write(
                  folder.resolve("m"),
                  ((encoding.equals("UTF-8") ? "\ufeff" : "") + text).getBytes(encoding)));
      assertThat(matrix.toDense()).containsExactly(CLEAN);
      assertThat(matrix.columns()).isEqualTo(2);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      1,2/3/5,6|line 2: this row has 1 cells
      1,2/3,4,5|line 2: this row has 3 cells
      1,2//3,NaN|line 3: 'NaN' is not a finite number
      NaN,2/3,4|line 1: 'NaN' is not a finite number
      1,x/3,4|line 1: 'x' is not
      x,2/3,4/5,6|line 1: 'x' is not
      1,,3/4,5,6|line 1: a cell is empty
      1,2/3,1e999|line 2: '1e999' is not
      1.234;2/3;4|line 1: '1.234' is ambiguous
      1,5;2/3.5;4|line 2: '3.5' has another decimal mark
      a,1/b,2/Total,3|line 3: the row 'Total'
      a,1/Mean,2/SD,3|line 2: the row 'Mean'
      name,x/a,1/#1,2/b,3|line 3: this line may be a comment
      price,x/$5.00,1/$6.00,2|line 2: '$5.00' is not
      x,time/1,1:30/2,2:15|line 2: '1:30' is not
      city a b/New York 1 2/Boston 3 4/Denver 5 6|line 2
      a,b|no numbers
      1,2/2.1,1|line 1: the matrix is not symmetric
      %%MatrixMarket matrix coordinate real general/2 2 1/3 1 1|line 3: the row must be a whole number from 1 to 2
      %%MatrixMarket matrix coordinate real general/2 2 2/1 1 1|ends before entry 2 of 2
      %%MatrixMarket matrix coordinate real general/2 2 1/1 1 1/2 2 1|line 4: there are more
      %%MatrixMarket matrix coordinate real general/2 2 9999999999/1 1 1|line 2: the number of entries must be
      %%MatrixMarket matrix array real general/1000000 1000000/1|line 2: the number of entries must be
      %%MatrixMarket matrix coordinate complex general/1 1 1/1 1 1 2|line 3: this entry is complex
      """)
  void faultsAreNamedWithTheFileAndLine(String text, String message) throws IOException {
    Path file = file(text.replace('/', '\n'));
    assertThatThrownBy(() -> Matrix.read(file).requireReal().symmetric())
        .isInstanceOf(IOException.class)
        .hasMessageContainingAll(file.toString(), message);
  }

  @Test
  void gapsBecomeNan() throws IOException {
    double n = Double.NaN;
    assertThat(
            Matrix.readWithGaps(
                    file("name,city,userId,a,b\nann,Rome,901,5,3\nbob,Oslo,902,,1\ncy,,903,2,"))
                .toDense())
        .containsExactly(5, 3, n, 1, 2, n);
    assertThat(Matrix.readWithGaps(file("user,a,b\nx,,\ny,1,2")).toDense())
        .containsExactly(n, n, 1, 2);
    assertThat(Matrix.readWithGaps(file(",2,\n,,\n4,NA,6\n")).toDense())
        .containsExactly(n, 2, n, n, n, n, 4, n, 6);
    assertThat(Matrix.readWithGaps(file("user,a,b\nx,,2\ny,,\nz,1,")).toDense())
        .containsExactly(n, 2, n, n, 1, n);
    assertThat(
            Matrix.readWithGaps(file("%%MatrixMarket matrix coordinate real general\n1 2 1\n1 2 0"))
                .toDense())
        .containsExactly(n, 0);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "3 2 \r\n1 2 1\r\n2 3 1\r\n",
        "1 2\n2 3",
        "0,1\n1,2",
        "source,target,weight\na,b,1\nb,c,1",
        "# both ways\n1\t2\n2\t1\n2\t3\n3\t2\n3\t3",
        ",source,target\n0,1,2\n1,2,3",
        "id,from,to,type\n5,a,b,Undirected\n6,b,c,Undirected",
        ",u,v\n0,1,2\n1,2,3",
        "weight,node1,node2\n1,1,2\n1,2,3",
        "source_id,target_id\nann,bob\nbob,cy",
        "\"from\" \"to\"\n\"1\" 5 6\n\"2\" 6 7",
        "a source 1\nsource target 1",
        "cost,from,to\n1,1,2\n1,2,3",
        "person1,person2\nann,bob\nbob,cy",
        "u,v\nann,bob\nbob,cy",
        ",user,friend\n0,10,20\n1,20,30",
        "id,friend,count\n1,2,1\n2,3,1",
        "weight,v,u\n1,1,2\n1,2,3",
        "My graph\nu v\n1 2\n2 3",
        "source,target,year\n1,2,2001\n2,3,2002",
        "3 2\n0 1 1\n1 2 1",
        "3\n2\n0 1\n1 2",
        "3 3 2\n1 2\n2 3",
        "c a path\np edge 3 2\ne 1 2\ne 2 3",
        "p sp 3 4\na 1 2 1\na 2 1 1\na 2 3 1\na 3 2 1",
        "% a path\n3 2\n2\n1 3\n2",
        "3 2 011 2\n5 6 2 1\n5 6 1 1 3 1\n5 6 2 1",
        "% sym unweighted\n% 2 3 3\n1 2 1 1082040961\n2 3 1 1082040962",
        "# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n1\t2",
        "# SRC DST UNIXTS\n1 2 1082040961\n2 3 1082040962",
        "*Vertices 3\n1 \"a b\"\n2 \"c\"\n3 \"d\"\n*Edges\n1 2\n2 3 1",
        "0,1,2\n0,1,0\n1,0,1\n0,1,0",
        ",a,b,c\na,,1,0\nb,,,1\nc,,,",
        "1,2.0\n2,3.0",
        "1.000e+00 2.000e+00\n2.000e+00 3.000e+00",
        "1 2 {}\n2 3 {}",
        "1 2 {'weight': 1}\n2 3 {'weight': 1.0}",
        "a b 0.5\na b 0.5\nb c 1",
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2",
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0"
      })
  void aPathHasTheSameLaplacianInEveryForm(String text) throws IOException {
    Matrix laplacian = Matrix.readLaplacian(file(text));
    assertThat(laplacian.isSparse()).isTrue();
    assertThat(laplacian.toDense()).containsExactly(1, -1, 0, -1, 2, -1, 0, -1, 1);
  }

  @Test
  void faultyGraphsAreNamed() {
    Map.of(
            "3 2\n1 2 1\n2 4 1",
            "line 3: a vertex must be",
            "3 5\n1 2 1",
            "claims 5 edges",
            "99999999999 1\n1 2 1",
            "number of vertices",
            "source,target,a,b\n1,2,3,4",
            "column 3 ('a') or column 4 ('b') may hold",
            "ann,#java\n#java,bob\nbob,cy",
            "line 2: this line may be a comment",
            "1 2 1\n2 3\n3 4 1",
            "line 2")
        .forEach(
            (text, message) ->
                assertThatThrownBy(() -> Matrix.readLaplacian(file(text)))
                    .hasMessageContaining(message));
  }

  @Test
  void aColumnOfClassesLabelsTheRowsWhereverItStands() throws IOException {
    Matrix flowers =
        Matrix.read(
            file("length,width,species\n5.1,3.5,setosa\n7,3.2,versicolor\n6.3,3.3,virginica\n"));
    assertThat(flowers.toDense()).containsExactly(5.1, 3.5, 7, 3.2, 6.3, 3.3);
    assertThat(flowers.rowLabels()).containsExactly("setosa", "versicolor", "virginica");
    assertThat(flowers.columnLabels()).containsExactly("length", "width");
    assertThat(flowers.toString())
        .endsWith("3 x 2, rows labelled from 'setosa', columns 'length', 'width'");
    for (String amounts :
        List.of(
            "1,5 kg\n2,6 kg\n3,7 kg",
            "1,$5\n2,$6\n3,$7",
            "1,EUR 5\n2,EUR 6\n3,EUR 7",
            "1,2\n3,4\n5,oops")) {
      assertThatThrownBy(() -> Matrix.read(file(amounts)))
          .as(amounts)
          .isInstanceOf(IOException.class);
    }
  }

  @Test
  void aFaultyFirstRowIsNotTakenForAHeadingOrAComment() {
    assertThatThrownBy(() -> Matrix.read(file("a,b\n#DIV/0!,2\n3,4\n5,6")))
        .hasMessageContaining("line 2");
    for (String weight : List.of("NaN", "n/a", "", "about 2")) {
      for (String header : List.of("", "source,target,weight\n", "a,b,strength\n")) {
        assertThatThrownBy(
                () ->
                    Matrix.readLaplacian(
                        file(header + "ann,bob," + weight + "\nbob,cy,2\ncy,ann,3")))
            .as(header + weight)
            .hasMessageContaining(header.isEmpty() ? "line 1" : "line 2");
      }
    }
  }

  @Test
  void edgesAreFoundByTheirHeaderAndAccentsInAnyForm() throws IOException {
    for (String text :
        List.of(
            "weight,target,source\n7,2,1\n4,3,2",
            "Source,Target,Type,Weight\n1,2,Undirected,7\n2,3,Undirected,4",
            "a,\u00e9,7\ne\u0301,b,4")) {
      assertThat(Matrix.readLaplacian(file(text)).toDense())
          .as(text)
          .containsExactly(7, -7, 0, -7, 11, -4, 0, -4, 4);
    }
    assertThat(Matrix.readWithGaps(file("Title,\n,\na,b\n1,\n3,4")).toDense())
        .containsExactly(1, Double.NaN, 3, 4);
  }

  @Test
  void everyVariantOfMatrixMarketEqualsItsFullForm() throws IOException {
    List<Path> files;
    try (Stream<Path> all = Files.walk(PublicData.path("matrix-market/format"))) {
      files = all.filter(path -> path.toString().endsWith(".mtx")).toList();
    }
    assertThat(files).hasSize(41);
    for (Path file : files) {
      String name = file.getFileName().toString();
      Matrix matrix = Matrix.read(file);
      Path general = file.resolveSibling(name.replace(".mtx", "_general.mtx"));
      if (Files.exists(general)) {
        assertThat(cells(matrix)).as(name).isEqualTo(cells(Matrix.read(general)));
      } else if (name.contains("eye3")) {
        assertThat(matrix.toDense()).as(name).containsExactly(1, 0, 0, 0, 1, 0, 0, 0, 1);
      } else if (name.contains("nist_ex1")) {
        assertThat(matrix.toDense()[3 * 5 + 1]).as(name).isEqualTo(250.5);
      }
    }
  }

  private static Map<List<Integer>, Double> cells(Matrix matrix) {
    Map<List<Integer>, Double> cells = new HashMap<>();
    for (int k = 0; k < matrix.values().length; k++) {
      cells.merge(
          List.of(matrix.rowIndices()[k], matrix.columnIndices()[k], 0),
          matrix.values()[k],
          Double::sum);
      cells.merge(
          List.of(matrix.rowIndices()[k], matrix.columnIndices()[k], 1),
          matrix.imaginaryValues()[k],
          Double::sum);
    }
    cells.values().removeIf(value -> value == 0);
    return cells;
  }
}

package dev.solvent.autodiff;

import static dev.solvent.autodiff.OpRow.binary;
import static dev.solvent.autodiff.OpRow.unary;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** A row for every op. {@link OpTableTest} fails if one is missing. */
final class OpTable {
  private static final String ANY = "- 1 5 2x3 2x1x3";
  private static final String BROADCASTS = "-,- 2x3,2x3 2x3,- -,4 2x3,3 3x1,1x4 2x1x3,4x1";
  private static final String SQUARE = "1x1 3x3 5x5 2x3x3";
  private static final String MATRICES = "1x1 3x3 4x2 2x4 1x3 2x3x4";
  private static final String CUBES = "2x3x4 1x3x1";
  private static final String SYSTEMS = "1x1,1 3x3,3 3x3,3x2 2x3x3,3x3 3x3,2x3x1 3x3x3,3";
  private static final String DOMINANT =
      "m = torch.add(a, torch.eye(torch.size(a, -1), dtype=7), alpha=4)\n";
  private static final String SYMMETRIC =
      "m = torch.mul(torch.add(a, torch.transpose(a, -1, -2)), 0.5)\n";
  private static final Shape ONE_TWO = new Shape(1, 2);
  private static final Shape TWO_ONE = new Shape(2, 1);

  private OpTable() {}

  static List<OpRow> rows() {
    return Stream.of(
            arithmetic(),
            elementary(),
            piecewise(),
            reductions(),
            layout(),
            products(),
            linearAlgebra(),
            images(),
            complex())
        .flatMap(List::stream)
        .toList();
  }

  private static List<OpRow> arithmetic() {
    return List.of(
        broadcasting("add", Tensor::add, (a, b) -> a + b),
        broadcasting("sub", Tensor::sub, (a, b) -> a - b),
        broadcasting("mul", Tensor::mul, (a, b) -> a * b),
        broadcasting("div", Tensor::div, (a, b) -> a / b).shiftedBy(2),
        broadcasting("pow", Tensor::pow, Math::pow).shiftedBy(2),
        broadcasting("atan2", Tensor::atan2, Math::atan2).shiftedBy(1.5),
        binary(
                "addScaled",
                (a, b) -> a.addScaled(b, -0.3),
                "torch.sub(a, torch.mul(b, 0.3))",
                BROADCASTS)
            .rejecting("2,3"),
        unary(
                "add sub mul div",
                a -> a.add(0.1).mul(1 / 3.0).sub(2).div(7),
                "torch.div(torch.sub(torch.mul(torch.add(a, 0.1), 0.3333333333333333), 2), 7)",
                ANY)
            .equalTo((a, b) -> ((a + 0.1) / 3 - 2) / 7),
        unary("mul", a -> a.mul(a), "torch.mul(a, a)", ANY),
        power(0),
        power(1),
        power(2),
        power(3),
        power(4),
        power(5),
        power(-1).shiftedBy(2),
        power(2.5).shiftedBy(2),
        elementwise("neg", Tensor::neg, a -> -a),
        elementwise("square", Tensor::square, a -> a * a),
        unary("stopGradient", a -> a.stopGradient().mul(0).add(a), "torch.mul(a, 1)", ANY),
        unary(
            "constant eye zerosLike onesLike",
            a ->
                a.mul(a.constant(new double[] {1, 2}, 2))
                    .add(a.eye(2))
                    .add(a.zerosLike())
                    .sub(a.onesLike())
                    .mul(a.constant(0.1)),
            "torch.mul(torch.sub(torch.add(torch.mul(a, torch.arange(1, 3)), torch.eye(2)), 1), 0.1)",
            "2x2 3x2x2"),
        unary(
            "toType",
            a -> a.toType(DataType.FLOAT64).exp().toType(a.dataType()),
            "torch.exp(a)",
            ANY));
  }

  private static List<OpRow> elementary() {
    return List.of(
        elementwise("reciprocal", Tensor::reciprocal, a -> 1 / a).shiftedBy(2),
        elementwise("sqrt", Tensor::sqrt, Math::sqrt).shiftedBy(2),
        unary("cbrt", Tensor::cbrt, "torch.neg(torch.pow(torch.neg(a), 0.3333333333333333))", ANY)
            .shiftedBy(-2)
            .equalTo((a, b) -> Math.cbrt(a)),
        elementwise("exp", Tensor::exp, Math::exp),
        elementwise("expm1", Tensor::expm1, Math::expm1),
        elementwise("log", Tensor::log, Math::log).shiftedBy(2),
        elementwise("log1p", Tensor::log1p, Math::log1p),
        elementwise("sin", Tensor::sin, Math::sin),
        elementwise("cos", Tensor::cos, Math::cos),
        elementwise("tan", Tensor::tan, Math::tan),
        elementwise("asin", Tensor::asin, Math::asin),
        elementwise("acos", Tensor::acos, Math::acos),
        elementwise("atan", Tensor::atan, Math::atan),
        elementwise("sinh", Tensor::sinh, Math::sinh),
        elementwise("cosh", Tensor::cosh, Math::cosh),
        elementwise("tanh", Tensor::tanh, Math::tanh),
        elementwise("asinh", Tensor::asinh, a -> Math.log(a + Math.sqrt(a * a + 1))),
        elementwise("acosh", Tensor::acosh, a -> Math.log(a + Math.sqrt(a * a - 1))).shiftedBy(3),
        elementwise("atanh", Tensor::atanh, a -> Math.log((1 + a) / (1 - a)) / 2),
        elementwise("sigmoid", Tensor::sigmoid, a -> 1 / (1 + Math.exp(-a))),
        softplus(0),
        softplus(21),
        softplus(-30));
  }

  private static List<OpRow> piecewise() {
    return List.of(
        elementwise("abs", Tensor::abs, Math::abs),
        elementwise("sign", Tensor::sign, Math::signum),
        elementwise("relu", Tensor::relu, a -> Math.max(a, 0)),
        broadcasting("maximum", Tensor::maximum, Math::max),
        broadcasting("minimum", Tensor::minimum, Math::min),
        unary(
            "maximum minimum",
            a -> a.maximum(-0.5).minimum(0.25),
            "torch.clamp(a, -0.5, 0.25)",
            ANY),
        unary("clip", a -> a.clip(-0.5, 0.25), "torch.clamp(a, -0.5, 0.25)", ANY)
            .equalTo((a, b) -> Math.min(Math.max(a, -0.5), 0.25)),
        comparison("lt", "lt", Tensor::lt, a -> a.lt(0)),
        comparison("lte", "le", Tensor::lte, a -> a.lte(0)),
        comparison("gt", "gt", Tensor::gt, a -> a.gt(0)),
        comparison("gte", "ge", Tensor::gte, a -> a.gte(0)),
        comparison("eq", "eq", Tensor::eq, a -> a.eq(0)),
        binary(
                "where",
                (a, b) -> Tensor.where(a.relu(), a, b),
                "torch.where(torch.gt(a, 0), a, b)",
                BROADCASTS)
            .rejecting("2,3"));
  }

  private interface Reduction {
    Tensor over(Tensor x, int[] axes, boolean keepDims);
  }

  private static List<OpRow> reductions() {
    List<OpRow> rows = new ArrayList<>();
    rows.addAll(reduction("sum", Tensor::sum, "torch.sum(a, %s)"));
    rows.addAll(reduction("mean", Tensor::mean, "torch.mean(a, %s)"));
    rows.addAll(reduction("max", Tensor::max, "torch.amax(a, %s)"));
    rows.addAll(reduction("min", Tensor::min, "torch.amin(a, %s)"));
    rows.addAll(reduction("norm", Tensor::norm, "torch.sqrt(torch.sum(torch.square(a), %s))"));
    rows.addAll(
        reduction("logSumExp", Tensor::logSumExp, "torch.log(torch.sum(torch.exp(a), %s))"));
    rows.add(unary("cumSum", a -> a.cumSum(-1), "torch.cumsum(a, -1)", "1 5 2x3").rejecting("-"));
    rows.add(unary("cumSum", a -> a.cumSum(0, 1), "torch.cumsum(torch.cumsum(a, 0), 1)", "2x3"));
    rows.add(unary("cumSum", Tensor::cumSum, "torch.cumsum(a, 0)", "5").rejecting("2x3"));
    rows.add(
        unary(
                "softmax",
                a -> a.softmax(0),
                "torch.div(torch.exp(a), torch.sum(torch.exp(a), [0], True))",
                "1 5 2x3")
            .rejecting("-"));
    rows.add(
        unary("logSoftmax", a -> a.logSoftmax(-1), "torch.log(torch.softmax(a, -1))", "1 5 2x3")
            .rejecting("-"));
    return rows;
  }

  private static List<OpRow> layout() {
    return List.of(
        unary("reshape", a -> a.reshape(-1, 2), "torch.reshape(a, [-1, 2])", "2 2x3 3x2")
            .rejecting("5"),
        unary("expandDims", a -> a.expandDims(-1), "torch.unsqueeze(a, -1)", ANY),
        unary("squeeze", a -> a.squeeze(1), "torch.squeeze(a, 1)", "1x1 2x1x3").rejecting("2x3"),
        unary(
                "broadcast",
                a -> a.broadcast(new Shape(2, 4, 3)),
                "torch.expand(a, [2, 4, 3])",
                "- 3 4x1 2x1x3")
            .rejecting("2"),
        unary("transpose", Tensor::transpose, "torch.t(a)", "- 3 2x3"),
        unary("transpose", Tensor::transpose, "torch.permute(a, [2, 1, 0])", CUBES),
        unary("transpose", a -> a.transpose(1, -1, 0), "torch.permute(a, [1, 2, 0])", CUBES)
            .rejecting("2x3"),
        unary("matrixTranspose", Tensor::matrixTranspose, "torch.transpose(a, -1, -2)", MATRICES)
            .rejecting("3"),
        unary("flip", a -> a.flip(0, -1), "torch.flip(a, [0, 2])", CUBES).rejecting("3"),
        binary(
                "concat",
                (a, b) -> Tensor.concat(-1, List.of(a, b, a)),
                "torch.cat([a, b, a], -1)",
                "1,3 2x3,2x1 2x0,2x2")
            .rejecting("2x3,3x3"),
        binary(
                "stack",
                (a, b) -> Tensor.stack(-1, List.of(a, b, a)),
                "torch.stack([a, b, a], -1)",
                "-,- 2x3,2x3")
            .rejecting("2,3"),
        unary(
                "unstack",
                a -> a.unstack(-1).get(0).mul(a.unstack(-1).get(2)),
                "torch.mul(torch.select(a, -1, 0), torch.select(a, -1, 2))",
                "3 2x4")
            .rejecting("-"),
        unary("pad", a -> a.pad(-1, 2, 1), "torch.constant_pad_nd(a, [2, 1])", "1 2x3")
            .rejecting("-"),
        unary("get", a -> a.get(1, -1), "torch.select(torch.select(a, 0, 1), 0, -1)", "2x1 2x3x4")
            .rejecting("1x3"),
        unary("slice", a -> a.slice(-1, 1, -1), "torch.slice(a, -1, 1, -1)", "3 2x5")
            .rejecting("1"),
        unary("slice", a -> a.slice(0, 1, 5, 3), "torch.slice(a, 0, 1, 5, 3)", "5 6x2")
            .rejecting("4"),
        unary(
                "gather",
                a -> a.gather(-1, 2, 0, -1, 2),
                "torch.index_select(a, -1, torch.tensor([2, 0, 2, 2]))",
                "3 2x3")
            .rejecting("2"),
        unary(
                "gather",
                a -> a.gather(0, positions(a)),
                "torch.reshape(torch.index_select(a, 0, torch.tensor([2, 0, 1, 1])), [2, 2, 2])",
                "3x2")
            .rejecting("2x2"),
        unary(
                "gatherAlong",
                a -> a.gatherAlong(1, positions(a)),
                "torch.gather(a, 1, torch.tensor([[2, 0], [1, 1]]))",
                "2x3")
            .rejecting("3x3"),
        unary("diagonal", a -> a.diagonal(), "torch.diagonal(a, 0, -2, -1)", MATRICES)
            .rejecting("3"),
        unary("diagonal", a -> a.diagonal(1), "torch.diagonal(a, 1, -2, -1)", "3x3 4x2 2x3x4"),
        unary("diagonalMatrix", a -> a.diagonalMatrix(), "torch.diag_embed(a)", "1 3 2x3")
            .rejecting("-"),
        unary("diagonalMatrix", a -> a.diagonalMatrix(-2), "torch.diag_embed(a, -2)", "1 3 2x3"),
        unary(
                "lowerTriangle",
                a -> a.lowerTriangle().add(a.lowerTriangle(-1)),
                "torch.add(torch.tril(a), torch.tril(a, -1))",
                MATRICES)
            .rejecting("3"),
        unary(
                "upperTriangle",
                a -> a.upperTriangle().add(a.upperTriangle(2)),
                "torch.add(torch.triu(a), torch.triu(a, 2))",
                MATRICES)
            .rejecting("3"),
        unary("trace", Tensor::trace, "torch.trace(a)", "1x1 3x3 2x4").rejecting("3"));
  }

  private static List<OpRow> products() {
    String dense = "m = torch.tensor([[0., 2., -1.], [5., 0., 0.]], dtype=7)\n";
    return List.of(
        binary(
                "matMul",
                Tensor::matMul,
                "torch.matmul(a, b)",
                "3,3 2x3,3 3,3x2 2x3,3x4 1x1,1x1 2x2x3,3x4 2x3,4x3x1 2x1x2x3,4x3x2 3,2x3x2 2x2x3,3")
            .rejecting("2x3,4x5"),
        binary(
            "matMul",
            (a, b) -> a.matrixTranspose().matMul(b.matrixTranspose()),
            "torch.matmul(torch.transpose(a, -1, -2), torch.transpose(b, -1, -2))",
            "3x2,4x3 2x3x2,4x3"),
        unary(
            "matMul",
            a -> a.matrixTranspose().matMul(a),
            "torch.matmul(torch.transpose(a, -1, -2), a)",
            MATRICES),
        unary(
            "matMul",
            a -> a.matMul(a.matrixTranspose()),
            "torch.matmul(a, torch.transpose(a, -1, -2))",
            MATRICES + " 17x2 2x8x1"),
        binary("dot", Tensor::dot, "torch.sum(torch.mul(a, b))", "-,- 3,3 2x3,2x3")
            .rejecting("2x3,3x2"),
        unary("dot", a -> a.dot(a), "torch.sum(torch.square(a))", ANY),
        binary("outer", Tensor::outer, "torch.outer(a, b)", "1,1 2,3").rejecting("2x2,3"),
        unary(
            "SparseMatrix.diagonal",
            a ->
                a.add(
                    SparseMatrix.of(
                            managerOf(a),
                            2,
                            3,
                            new int[] {1, 0},
                            new int[] {1, 2},
                            new double[] {4, 5})
                        .diagonal()
                        .toType(a.dataType())),
            "torch.add(a, torch.tensor([0, 4]))",
            "2"),
        unary(
                "SparseMatrix.matMul",
                a -> sparse(a).matMul(a),
                dense + "torch.matmul(m, a)",
                "3 3x1 3x4")
            .rejecting("2x2"),
        binary(
                "SparseMatrix.sample SparseMatrix.values",
                (a, b) -> sparse(a).sample(a, b).mul(sparse(a).values().toType(a.dataType())),
                dense
                    + "torch.masked_select(torch.mul(torch.matmul(a, torch.t(b)), m), torch.ne(m, 0))",
                "2x1,3x1 2x4,3x4")
            .rejecting("2x2,3x1"),
        unary(
            "SparseMatrix.transpose",
            a -> sparse(a).transpose().matMul(a.transpose()),
            dense + "torch.matmul(torch.t(m), torch.t(a))",
            "2 4x2"));
  }

  private static List<OpRow> linearAlgebra() {
    String solve =
        "r = torch.unsqueeze(b, -1) if torch.eq(torch.dim(b), 1) else b\nx = torch.matmul(torch.linalg_inv(%s), r)\ntorch.squeeze(x, -1) if torch.eq(torch.dim(b), 1) else x";
    String qr = "q, r = torch.linalg_qr(a)\ns = torch.sign(torch.diagonal(r, 0, -2, -1))\n";
    String svd = "u, s, vt = torch.linalg_svd(a, False)\n";
    return List.of(
        binary(
                "LinearAlgebra.solve",
                (a, b) -> LinearAlgebra.solve(dominant(a), b),
                DOMINANT + solve.formatted("m"),
                SYSTEMS)
            .rejecting("3x3,2"),
        binary(
                "LinearAlgebra.solveLower",
                (a, b) -> LinearAlgebra.solveLower(dominant(a), b),
                DOMINANT + solve.formatted("torch.tril(m)"),
                SYSTEMS)
            .rejecting("3x3,2"),
        binary(
                "LinearAlgebra.solveUpper",
                (a, b) -> LinearAlgebra.solveUpper(dominant(a), b),
                DOMINANT + solve.formatted("torch.triu(m)"),
                SYSTEMS)
            .rejecting("3x3,2"),
        unary(
                "LinearAlgebra.inverse",
                a -> LinearAlgebra.inverse(dominant(a)),
                DOMINANT + "torch.linalg_inv(m)",
                SQUARE)
            .rejecting("2x3"),
        unary(
                "LinearAlgebra.logAbsDet",
                a -> LinearAlgebra.logAbsDet(dominant(a).neg()),
                DOMINANT + "torch.log(torch.abs(torch.linalg_det(m)))",
                SQUARE)
            .rejecting("2x3"),
        unary(
                "LinearAlgebra.cholesky",
                a -> LinearAlgebra.cholesky(dominant(a)),
                DOMINANT
                    + "torch.linalg_cholesky(torch.mul(torch.add(m, torch.transpose(m, -1, -2)), 0.5))",
                SQUARE)
            .rejecting("2x3"),
        unary(
                "LinearAlgebra.expm",
                LinearAlgebra::expm,
                "term = torch.eye(torch.size(a, -1), dtype=7)\ntotal = term\nfor k in range(30):\n  term = torch.div(torch.matmul(term, a), torch.add(k, 1))\n  total = torch.add(total, term)\ntotal",
                SQUARE)
            .rejecting("2x3"),
        ofEigenvalues("logm", LinearAlgebra::logm, "torch.log(w)"),
        ofEigenvalues("sqrtm", LinearAlgebra::sqrtm, "torch.sqrt(w)"),
        ofEigenvalues("inverseSqrtm", LinearAlgebra::inverseSqrtm, "torch.rsqrt(w)"),
        ofEigenvalues("powm", a -> LinearAlgebra.powm(a, 1.3), "torch.pow(w, 1.3)"),
        unary(
                "LinearAlgebra.eigh",
                a -> LinearAlgebra.eigh(a).values(),
                SYMMETRIC + "(torch.linalg_eigh(m))[0]",
                SQUARE)
            .rejecting("2x3"),
        unary(
            "LinearAlgebra.eigh",
            a -> LinearAlgebra.eigh(a).vectors().square(),
            SYMMETRIC + "torch.square((torch.linalg_eigh(m))[1])",
            SQUARE),
        unary(
                "LinearAlgebra.qr",
                a -> LinearAlgebra.qr(a).q(),
                qr + "torch.mul(q, torch.unsqueeze(s, -2))",
                MATRICES)
            .rejecting("3"),
        unary(
            "LinearAlgebra.qr",
            a -> LinearAlgebra.qr(a).r(),
            qr + "torch.mul(r, torch.unsqueeze(s, -1))",
            MATRICES),
        unary("LinearAlgebra.svd", a -> LinearAlgebra.svd(a).values(), svd + "s", MATRICES)
            .rejecting("3"),
        unary(
            "LinearAlgebra.svd",
            a -> LinearAlgebra.svd(a).u().square(),
            svd + "torch.square(u)",
            MATRICES),
        unary(
            "LinearAlgebra.svd",
            a -> {
              LinearAlgebra.Svd parts = LinearAlgebra.svd(a);
              return parts
                  .u()
                  .mul(parts.values().exp().expandDims(-2))
                  .matMul(parts.v().matrixTranspose());
            },
            svd + "torch.matmul(torch.mul(u, torch.unsqueeze(torch.exp(s), -2)), vt)",
            MATRICES));
  }

  private static List<OpRow> images() {
    Shape window = new Shape(3, 2);
    Shape padding = new Shape(1, 1);
    return List.of(
        binary(
                "ImageOps.conv2d",
                ImageOps::conv2d,
                "torch.conv2d(a, b)",
                "1x1x1x1,1x1x1x1 2x3x5x4,2x3x3x2")
            .rejecting("1x2x5x5,1x3x3x3"),
        binary(
                "ImageOps.conv2d",
                (a, b) -> ImageOps.conv2d(a, b, TWO_ONE, ONE_TWO, ONE_TWO, 2),
                "torch.conv2d(a, b, None, [2, 1], [1, 2], [1, 2], 2)",
                "2x4x6x5,6x2x3x2")
            .rejecting("4x6x5,6x2x3x2"),
        unary(
                "ImageOps.maxPool2d",
                a -> ImageOps.maxPool2d(a, window, TWO_ONE, padding),
                "torch.max_pool2d(a, [3, 2], [2, 1], [1, 1])",
                "1x1x1x1 2x3x6x4")
            .rejecting("3x3"),
        unary(
                "ImageOps.avgPool2d",
                a -> ImageOps.avgPool2d(a, window, TWO_ONE, padding),
                "torch.avg_pool2d(a, [3, 2], [2, 1], [1, 1])",
                "1x1x1x1 2x3x6x4")
            .rejecting("3x3"));
  }

  private static List<OpRow> complex() {
    String pairs = "2,2 2x3x2,3x2";
    return List.of(
        complex("add ofPairs toPairs", ComplexTensor::add, "torch.add(z, w)", pairs)
            .rejecting("3,3"),
        complex("sub", ComplexTensor::sub, "torch.sub(z, w)", pairs),
        complex("mul", ComplexTensor::mul, "torch.mul(z, w)", pairs),
        complex("div", ComplexTensor::div, "torch.div(z, w)", pairs).shiftedBy(2),
        complex("matMul", ComplexTensor::matMul, "torch.matmul(z, w)", "2x3x2,3x2 2x3x2,3x4x2"),
        complex("dot", ComplexTensor::dot, "torch.vdot(z, w)", "3x2,3x2"),
        complex(
            "adjoint conjugate",
            (z, w) -> z.adjoint().mul(w.conjugate()),
            "torch.mul(torch.conj(torch.t(z)), torch.conj(w))",
            "2x3x2,3x2x2"),
        complex(
            "exp mapParts",
            (z, w) -> z.exp().add(w.mapParts(Tensor::sum)),
            "torch.add(torch.exp(z), torch.sum(w))",
            pairs),
        complex(
            "abs absSquared",
            (z, w) -> new ComplexTensor(z.abs(), w.absSquared()),
            "torch.complex(torch.abs(z), torch.square(torch.abs(w)))",
            "2,2 3x2,3x2"),
        complex(
            "angle ofReal real imaginary",
            (z, w) -> ComplexTensor.ofReal(z.angle().add(w.real().mul(w.imaginary()))),
            "torch.type_as(torch.add(torch.angle(z), torch.mul(torch.real(w), torch.imag(w))), z)",
            pairs));
  }

  private static OpRow complex(
      String names, BinaryOperator<ComplexTensor> op, String script, String samples) {
    return binary(
        names.replaceAll("(\\w+)", "ComplexTensor.$1"),
        (a, b) -> op.apply(ComplexTensor.ofPairs(a), ComplexTensor.ofPairs(b)).toPairs(),
        "z = torch.view_as_complex(a)\nw = torch.view_as_complex(b)\ntorch.view_as_real("
            + script
            + ")",
        samples);
  }

  private static OpRow elementwise(
      String name, UnaryOperator<Tensor> op, DoubleUnaryOperator form) {
    return unary(name, op, "torch." + name + "(a)", ANY).equalTo((a, b) -> form.applyAsDouble(a));
  }

  private static OpRow broadcasting(
      String name, BinaryOperator<Tensor> op, DoubleBinaryOperator form) {
    return binary(name, op, "torch." + name + "(a, b)", BROADCASTS)
        .equalTo(form)
        .rejecting("2x3,4");
  }

  private static OpRow power(double p) {
    return unary("pow", a -> a.pow(p), "torch.pow(a, " + p + ")", ANY)
        .equalTo((a, b) -> Math.pow(a, p));
  }

  private static OpRow softplus(double around) {
    return unary("softplus", Tensor::softplus, "torch.log1p(torch.exp(a))", ANY)
        .shiftedBy(around)
        .equalTo((a, b) -> Math.log1p(Math.exp(a)));
  }

  /** Signs supply the ties that random numbers lack. */
  private static OpRow comparison(
      String name, String torchName, BinaryOperator<Tensor> op, UnaryOperator<Tensor> withZero) {
    return binary(
            name,
            (a, b) -> op.apply(a.sign(), b.sign()).add(withZero.apply(a.relu())),
            "torch.add(torch.type_as(torch.%1$s(torch.sign(a), torch.sign(b)), a), torch.%1$s(torch.relu(a), 0))"
                .formatted(torchName),
            BROADCASTS)
        .rejecting("2,3");
  }

  private static List<OpRow> reduction(String name, Reduction op, String script) {
    return List.of(
        unary(
            name,
            a -> op.over(a, new int[0], false),
            script.formatted("annotate(List[int], []), False"),
            ANY),
        unary(
                name,
                a -> op.over(a, new int[] {-1, 0}, false),
                script.formatted("[0, 2], False"),
                CUBES)
            .rejecting("3"),
        unary(name, a -> op.over(a, new int[] {1}, true), script.formatted("[1], True"), CUBES)
            .rejecting("3"));
  }

  private static OpRow ofEigenvalues(String name, UnaryOperator<Tensor> op, String ofW) {
    return unary(
            "LinearAlgebra." + name,
            a ->
                op.apply(
                    a.size(-1) == a.size(-2) ? dominant(a.add(a.matrixTranspose()).div(2)) : a),
            DOMINANT
                + "w, v = torch.linalg_eigh(torch.mul(torch.add(m, torch.transpose(m, -1, -2)), 0.5))\n"
                + "torch.matmul(torch.matmul(v, torch.diag_embed(%s)), torch.transpose(v, -1, -2))"
                    .formatted(ofW),
            SQUARE)
        .rejecting("2x3");
  }

  private static Tensor dominant(Tensor a) {
    return a.size(-1) == a.size(-2) ? a.addScaled(a.eye(a.size(-1)), 4) : a;
  }

  private static NDManager managerOf(Tensor a) {
    return a.stopGradient().array().getManager();
  }

  private static NDArray positions(Tensor a) {
    return managerOf(a).create(new int[][] {{2, 0}, {1, 1}});
  }

  /** Out of order, and with one entry given in two parts. */
  private static SparseMatrix sparse(Tensor a) {
    return SparseMatrix.of(
        managerOf(a),
        2,
        3,
        new int[] {1, 0, 0, 1},
        new int[] {0, 2, 1, 0},
        new double[] {2, -1, 2, 3});
  }
}
